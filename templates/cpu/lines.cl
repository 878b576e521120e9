% -- The whole update of an affine line, quad or hex whose flux is taken at its nodes. Each flux is along
% -- one unit vector, so that a constant gives exactly 0. The operator is the same seen from either end
% -- of a line, so it acts apart on the sums and the differences of mirrored values.
% local n, matrix = order + 1, factors[1].divergence
% local pairs_count, half = n // 2, (n + 1) // 2
% local of_sums, of_differences = {}, {}
% for i = 1, half do
%   of_sums[i], of_differences[i] = {}, { (matrix[i][n + 2] + matrix[i][n + 1]) / 2 }
%   for j = 1, half do
%     of_sums[i][j] = j <= pairs_count and (matrix[i][j] + matrix[i][n + 1 - j]) / 2 or matrix[i][j] / 2
%     of_differences[i][j + 1] = (matrix[i][j] - matrix[i][n + 1 - j]) / 2
%   end
% end
constant real @of_sums[${half}][${half}] = ${of_sums};
constant real @of_differences[${half}][${half + 1}] = ${of_differences};

// The divergence along one line, whose fluxes are `stride` apart, from those and the ones out through its ends.
INLINE void @along_line(const vreal *f, int stride, vreal lower, vreal upper, vreal *divergence) {
  vreal sum[${half}], difference[${half + 1}];
  difference[0] = upper + lower;
  EACH(j, ${half}) {
    const vreal near = f[j * stride], far = f[(${n - 1} - j) * stride];
    sum[j] = (near + far) - (upper - lower), difference[j + 1] = near - far;
  }
  EACH(i, ${half}) {
    vreal odd = -0.0f, even = -0.0f;
    EACH(j, ${half}) odd += @of_sums[i][j] * sum[j];
    EACH(j, ${pairs_count + 1}) even += @of_differences[i][j] * difference[j];
    divergence[i] = i < ${pairs_count} ? even + odd : even;
    if (i < ${pairs_count}) divergence[${n - 1} - i] = even - odd;
  }
}

typedef int @operators;

INLINE void @set_up(@operators *operators) {}

// Writes the next stage and its extent.
INLINE void @advance(const @operators *operators, const global vreal *start, const global vreal *q,
                     const global vreal *geometry, const global real *levels, const global vreal *const *ahead,
                     @fluxes *out, real time, real dt, real share, global vreal *u, extent *box) {
  enum { SLICES = ${N // n} };
  vreal n[DIMENSION][DIMENSION], size[DIMENSION], f[VARIABLES][DIMENSION][@NODES];
% if model.programs.source then
  vreal gain[@NODES][VARIABLES];
% end
  EACH(a, DIMENSION) size[a] = @normal(geometry, 0, 2 * a + 1, n[a]);
  ROLLED for (size_t s = 0; s < SLICES; s++) {
    EACH(j, ${n}) {
      const size_t i = s * ${n} + j;
      vreal now[VARIABLES], x[DIMENSION], along[VARIABLES];
      EACH(v, VARIABLES) now[v] = q[i * VARIABLES + v];
      @position(geometry, i, x);
      EACH(a, DIMENSION) {
        ${along("flux", "a")}now, n[a], x, along);
        EACH(v, VARIABLES) f[v][a][i] = along[v];
      }
% if model.programs.source then
      const vreal t = time;
      source(now, x, &t, gain[i]);
% end
    }
  }

  box->sum = 0;
  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal loss[@NODES], low = INFINITY, high = -INFINITY, total = 0;
% for a, factor in ipairs(factors) do
    ROLLED for (size_t s = 0; s < SLICES; s++) {
      const size_t first = ${tables.slice_start(factor, N)};
      vreal divergence[${n}];
      @fetch(ahead, (v * DIMENSION + ${a - 1}) * SLICES + s, VARIABLES * DIMENSION * SLICES);
      @along_line(&f[v][${a - 1}][first], ${factor.stride}, out->across[${2 * a - 2} * SLICES + s][v],
                  out->across[${2 * a - 1} * SLICES + s][v], divergence);
      EACH(j, ${n}) {
        const size_t i = first + j * ${factor.stride}, k = i * VARIABLES + v;
%   local so_far = a > 1 and " + loss[i]" or model.programs.source and " - gain[i][v]" or ""
        const vreal lost = size[${a - 1}] * divergence[j]${so_far};
%   if a < #factors then
        loss[i] = lost;
%   else
        const vreal next = u[k] = next_stage(start[k], q[k], lost, dt, share);
        low = MIN(low, next), high = MAX(high, next), total += next;
%   end
      }
    }
% end
    box->low[v] = low, box->high[v] = high, box->sum += total;
  }
}
