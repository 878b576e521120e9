% -- The update of an affine line, quad or hex whose flux is taken at its nodes. Each flux is along one unit vector, so
% -- that a constant gives exactly 0. The operator is the same seen from either end of a line, so it acts apart on the
% -- sums and the differences of mirrored values: see src/element/symmetry.h.
% local n = order + 1
% local mirrored, half = n // 2, (n + 1) // 2
constant real @of_sums[${half}][${half}] = ${factors[1].mirrored.of_sums};
constant real @of_differences[${half}][${half + 1}] = ${factors[1].mirrored.of_differences};

// The divergence along one line, whose fluxes are `stride` apart, from those and the ones out through its ends.
INLINE void @along_line(const vreal *flux, int stride, vreal lower, vreal upper, vreal *divergence) {
  vreal sum[${half}], difference[${half + 1}];
  difference[0] = upper + lower;
  EACH(j, ${half}) {
    const vreal near = flux[j * stride], far = flux[(${n - 1} - j) * stride];
    sum[j] = (near + far) - (upper - lower), difference[j + 1] = near - far;
  }
  EACH(i, ${half}) {
    vreal odd = -0.0f, even = -0.0f;
    EACH(j, ${half}) odd += @of_sums[i][j] * sum[j];
    EACH(j, ${mirrored + 1}) even += @of_differences[i][j] * difference[j];
    divergence[i] = i < ${mirrored} ? even + odd : even;
    if (i < ${mirrored}) divergence[${n - 1} - i] = even - odd;
  }
}

INLINE void @update_along_lines(const @stage_input *in, const @face_fluxes *faces, const @stage_output *out) {
  enum { SLICES = ${nodes // n} };
  vreal n[DIMENSION][DIMENSION], area[DIMENSION], flux[VARIABLES][DIMENSION][@NODES];
  EACH(a, DIMENSION) area[a] = @normal(in->geometry, 0, 2 * a + 1, n[a]);
  ROLLED for (size_t s = 0; s < SLICES; s++) EACH(j, ${n}) {
    const size_t i = s * ${n} + j;
    vreal q[VARIABLES], x[DIMENSION], along[VARIABLES];
    EACH(v, VARIABLES) q[v] = in->state[i * VARIABLES + v];
    @position(in->geometry, i, x);
    EACH(a, DIMENSION) {
      total_flux(@AXIS(a), q, n[a], x, along);
      EACH(v, VARIABLES) flux[v][a][i] = along[v];
    }
  }

  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal divergence[@NODES];
    @running_range seen = @begin_variable();
% for _, factor in ipairs(factors) do local a = factor.number
    ROLLED for (size_t s = 0; s < SLICES; s++) {
      const size_t first = @SLICE_START${a}(s);
      vreal part[${n}];
      @fetch_ahead(in, out->next, (v * DIMENSION + ${a}) * SLICES + s, VARIABLES * DIMENSION * SLICES);
      @along_line(&flux[v][${a}][first], ${factor.stride}, faces->flux[${2 * a} * SLICES + s][v],
          faces->flux[${2 * a + 1} * SLICES + s][v], part);
      EACH(j, ${n}) {
        const size_t i = first + j * ${factor.stride};
%   if a == 0 then
        const vreal sum = area[${a}] * part[j];
%   else
        const vreal sum = area[${a}] * part[j] + divergence[i];
%   end
%   if a < D - 1 then
        divergence[i] = sum;
%   else
        @write_value(in, out, i * VARIABLES + v, sum, &seen);
%   end
      }
    }
% end
    @end_variable(out, v, &seen);
  }
}
