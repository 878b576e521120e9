% -- The update of a line, quad or hex, one line of nodes at a time.
% local n, slices = order + 1, nodes // (order + 1)
% include("templates/volume/mirrored.cl")

constant real @point_x[${n}][1] = ${factors[1].point_x};

// The flux along a line at its points. The line runs along `axis` from node `first`. On an affine cell, the flux is
// along the unit vector `unit`, as the faces' fluxes are.
INLINE void @fluxes_on_line(const @stage_input *in, int axis, size_t first, int stride, const vreal *unit,
                            vreal flux[][${n}]) {
  @GEOMETRY *geometry = in->geometry;
  vreal states[VARIABLES][${n}];
  EACH(v, VARIABLES) {
    EACH(j, ${n}) states[v][j] = in->state[(first + j * stride) * VARIABLES + v];
    @to_line_points(states[v]);
  }
% if diffusing then
  vreal tensors[TENSOR][${n}];
  EACH(k, TENSOR) {
    EACH(j, ${n}) tensors[k][j] = in->diffusion[(first + j * stride) * DIFFUSION + k];
    @to_line_points(tensors[k]);
  }
% end
% if by_corners then
  real xi[DIMENSION];
  EACH(r, DIMENSION) xi[r] = @node_x[first][r];
% else
  vreal positions[DIMENSION][${n}], metrics[DIMENSION][${n}];
  EACH(d, DIMENSION) {
    EACH(j, ${n}) positions[d][j] = geometry->x[first + j * stride][d];
    EACH(j, ${n}) metrics[d][j] = geometry->metric[first + j * stride][axis][d];
    @to_line_points(positions[d]);
    @to_line_points(metrics[d]);
  }
% end
  EACH(j, ${n}) {
    vreal q[VARIABLES], x[DIMENSION], n[DIMENSION], along[VARIABLES];
    EACH(v, VARIABLES) q[v] = states[v][j];
% if by_corners then
    xi[axis] = @point_x[j][0];
    @position_at(geometry, xi, x);
% else
    EACH(d, DIMENSION) x[d] = positions[d][j], n[d] = metrics[d][j];
% end
% if not curved then
    EACH(d, DIMENSION) n[d] = unit[d];
% elseif multilinear then
    @metric_at(geometry, xi, axis, n);
% elseif superparametric then
    @complete_metric(geometry, axis, first, j, n);
% end
    total_flux(@AXIS(axis), q, n, x, along);
% if diffusing then
    vreal tensor[TENSOR];
    EACH(k, TENSOR) tensor[k] = tensors[k][j];
    take_diffusion(@AXIS(axis), tensor, n, along);
% end
    EACH(v, VARIABLES) flux[v][j] = along[v];
  }
}

INLINE void @update_along_lines(const @stage_input *in, const @face_fluxes *faces, const @stage_output *out) {
  enum { SLICES = ${slices} };
  vreal divergence[@NODES][VARIABLES], unit[DIMENSION], area;
% if nodal_mean then
  @running_range seen[VARIABLES];
  EACH(v, VARIABLES) seen[v] = @begin_variable();
% end
% for _, factor in ipairs(factors) do local a, stride = factor.number, factor.stride

%   if not curved then
  area = @normal(in->geometry, 0, ${2 * a + 1}, unit);
%   end
  ROLLED for (size_t s = 0; s < SLICES; s++) {
    const size_t first = @SLICE_START${a}(s);
    vreal flux[VARIABLES][${n}];
    @fluxes_on_line(in, ${a}, first, ${stride}, unit, flux);
    ROLLED for (size_t v = 0; v < VARIABLES; v++) {
      @fetch_ahead(in, out->next, (${a} * SLICES + s) * VARIABLES + v, DIMENSION * SLICES * VARIABLES);
      vreal lower = faces->flux[${2 * a} * SLICES + s][v], upper = faces->flux[${2 * a + 1} * SLICES + s][v];
      vreal part[${n}];
%   if curved and flat_faces then
      lower *= faces->area[${2 * a}], upper *= faces->area[${2 * a + 1}];
%   end
      @along_line(flux[v], lower, upper, part);
%   if a == D - 1 and nodal_mean then
      @running_range range = seen[v];
%   end
      EACH(j, ${n}) {
        const size_t i = first + j * ${stride};
        const vreal sum = ${curved and "" or "area * "}part[j]${a > 0 and " + divergence[i][v]" or ""};
%   if a == D - 1 and nodal_mean then
        @write_value(in, out, i * VARIABLES + v, @divided(in->geometry, i, sum, 0), &range);
%   else
        divergence[i][v] = sum;
%   end
      }
%   if a == D - 1 and nodal_mean then
      seen[v] = range;
%   end
    }
  }
% end
% if nodal_mean then
  EACH(v, VARIABLES) @end_variable(out, v, &seen[v]);
% else
  @write_cell(in, out, divergence);
% end
}
