% -- The same as sweep.cl for a line factor of an affine cell. Every flux is along one unit vector,
% -- so the Riemann solver and the volume term share their work on the two end nodes. The operator
% -- is the same seen from either end, so it acts apart on the sums and the differences of mirrored
% -- values, with half the multiplications.
% local n, lower, upper = factor.nodes, factor.first_face, factor.first_face + 1
% local pairs_count, half, matrix = n // 2, (n + 1) // 2, factor.divergence
% local of_sums, of_differences = {}, {}
% for i = 1, half do
%   of_sums[i], of_differences[i] = { (matrix[i][n + 2] - matrix[i][n + 1]) / 2 },
%     { (-matrix[i][n + 2] - matrix[i][n + 1]) / 2 }
%   for j = 1, half do
%     of_sums[i][j + 1] = j <= pairs_count and (matrix[i][j] + matrix[i][n + 1 - j]) / 2 or matrix[i][j] / 2
%     of_differences[i][j + 1] = (matrix[i][j] - matrix[i][n + 1 - j]) / 2
%   end
% end
constant real @of_sums${factor.number}[${half}][${half + 1}] = ${of_sums};
constant real @of_differences${factor.number}[${half}][${half + 1}] = ${of_differences};

// Adds to `outflow`, and replaces the states in `beyond` by the fluxes out through the faces.
INLINE void @sweep${factor.number}(const global vreal *q, const global vreal *geometry, const global real *levels,
    const vreal *open,
                        vreal beyond[][VARIABLES], vreal outflow[][VARIABLES]) {
  enum { SLICES = ${N // n} };
  vreal n[DIMENSION], pair[SLICES][${half + 1}][2][VARIABLES]; // the faces' fluxes, then the nodes'
  const vreal size = @normal(geometry, 0, ${upper}, n);
  EACH(end, 2) {
    const int face = ${lower} + end;
    const vreal excess = ${model.programs.transport and ("(2 * end - 1) * geometry[%d + face]"):format(at.excess) or 0};
    ROLLED for (int s = 0; s < SLICES; s++) {
      const int node = ${tables.slice_start(factor, N)} + end * ${(n - 1) * factor.stride};
      vreal u[VARIABLES], x[DIMENSION], across[VARIABLES], *outer = beyond[@face_start[face] + s];
      EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
      @position(geometry, node, x);
      flux(u, n, x, pair[s][1][end]);
      riemann(end ? u : outer, end ? outer : u, n, x, &excess, across);
      EACH(v, VARIABLES) {
        pair[s][0][end][v] = across[v]${closed and " * open[face]" or ""};
% if shock_capturing ~= "none" then
        outer[v] = (end ? size : -size) * pair[s][0][end][v];
% end
      }
    }
  }
  ROLLED for (int s = 0; s < SLICES; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal f[${n}][VARIABLES];
    EACH(j, ${n}) {
      const int node = first + j * ${factor.stride};
      vreal u[VARIABLES], x[DIMENSION];
      EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
      @position(geometry, node, x);
      if (j > 0 && j < ${n - 1}) flux(u, n, x, f[j]);
      else EACH(v, VARIABLES) f[j][v] = pair[s][1][j > 0][v];
    }
    EACH(v, VARIABLES) {
      vreal sum[${half + 1}], difference[${half + 1}];
      EACH(j, ${half + 1}) {
        const vreal near = j ? f[j - 1][v] : pair[s][0][0][v], far = j ? f[${n} - j][v] : pair[s][0][1][v];
        sum[j] = near + far, difference[j] = near - far;
      }
      // The first sum is taken from the others, so that a constant gives exactly 0.
      EACH(j, ${half}) sum[j + 1] -= sum[0];
      EACH(i, ${half}) {
        vreal odd = -0.0f, even = -0.0f;
        EACH(j, ${half}) odd += @of_sums${factor.number}[i][j + 1] * sum[j + 1];
        EACH(j, ${pairs_count + 1}) even += @of_differences${factor.number}[i][j] * difference[j];
        outflow[first + i * ${factor.stride}][v] ${factor.number > 0 and "+=" or "="} size * (i < ${pairs_count} ?
            even + odd : even);
        if (i < ${pairs_count}) outflow[first + (${n - 1} - i) * ${factor.stride}][v] ${factor.number > 0 and "+=" or "="} size * (even - odd);
      }
    }
  }
}
