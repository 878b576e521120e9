% -- The operators of a line. They are the same seen from either end, so they act apart on the sums and the differences
% -- of mirrored values: see src/element/symmetry.h.
% local n, line = order + 1, factors[1].mirrored
% local pairs, half = n // 2, (n + 1) // 2
constant real @of_sums[${half}][${half}] = ${line.of_sums};
constant real @of_differences[${half}][${half + 1}] = ${line.of_differences};

// The divergence at a line's nodes, from the fluxes at its points and those out through its ends. A constant flux
// gives exactly 0.
INLINE void @along_line(const vreal *flux, vreal lower, vreal upper, vreal *divergence) {
  vreal sum[${half}], difference[${half + 1}];
  difference[0] = upper + lower;
  EACH(j, ${half}) {
    const vreal near = flux[j], far = flux[${n - 1} - j];
    sum[j] = (near + far) - (upper - lower), difference[j + 1] = near - far;
  }
  EACH(i, ${half}) {
    vreal odd = -0.0f, even = -0.0f;
    EACH(j, ${half}) odd += @of_sums[i][j] * sum[j];
    EACH(j, ${pairs + 1}) even += @of_differences[i][j] * difference[j];
    divergence[i] = i < ${pairs} ? even + odd : even;
    if (i < ${pairs}) divergence[${n - 1} - i] = even - odd;
  }
}

// Replaces the values at a line's nodes by those at its points. A constant stays exact.
INLINE void @to_line_points(vreal *u) {
% if factors[1].to_points then
  const real even_part[${half}][${half}] = ${line.even_part};
  const real odd_part[${half}][${half}] = ${line.odd_part};
  vreal sum[${half}], difference[${half}];
  EACH(j, ${half}) sum[j] = u[j] + u[${n - 1} - j], difference[j] = u[j] - u[${n - 1} - j];
%   if n % 2 == 1 then
  const vreal middle = u[${pairs}];
%   else
  const vreal middle = 0.5f * sum[${half - 1}];
%   end
  EACH(i, ${pairs}) {
    vreal even = middle, odd = -0.0f;
    EACH(j, ${half - 1}) even += even_part[i][j] * (sum[j] - sum[${half - 1}]);
    EACH(j, ${pairs}) odd += odd_part[i][j] * difference[j];
    u[i] = even + odd, u[${n - 1} - i] = even - odd;
  }
% end
}
