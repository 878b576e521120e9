% -- The subcells' stage, by one work-item, a slice at a time.
% local given = #model.given + model.auxiliary
% include("templates/shock/subcells.cl")

% for _, factor in ipairs(factors) do
%   local f, n, d, m, subcells = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.subcells
%   local loop = unroll(d == 1 and n <= 4)
% include("templates/common/product.cl", { name = "spread" .. f, matrix = subcells.spread, width = V })
%   if d > 1 then
% include("templates/common/product.cl", { name = "average" .. f, matrix = subcells.average, width = V })
%   end

INLINE void @subcell_sweep${f}(const @stage_input *in, const vreal *area, const vreal flux[][VARIABLES],
    vreal reference[][VARIABLES], vreal divergence[][VARIABLES]) {
  const global run_constants *constants = in->constants;
  ROLLED for (int s = 0; s < ${nodes // n}; s++) {
    const int first = @SLICE_START${f}(s);
    vreal u[${n}][VARIABLES], lost[${n}][VARIABLES], passed[VARIABLES];
    ${loop} for (int j = 0; j < ${n}; j++)
      EACH(v, VARIABLES) u[j][v] = in->state[(first + j * ${factor.stride}) * VARIABLES + v];
%   if d > 1 then
    vreal average[${n}][VARIABLES];
    ROLLED for (int j = 0; j < ${n}; j++) EACH(v, VARIABLES) lost[j][v] = u[j][v] - u[0][v], average[j][v] = u[0][v];
    @average${f}(constants, lost, average, 1, true);
    ROLLED for (int j = 0; j < ${n}; j++) @keep_sound(constants, u[j], average[j]);
%   elseif factor.sloped then
    vreal w[${n}][${given}], slope[${n}][${given}];
    ROLLED for (int j = 0; j < ${n}; j++) primitives(u[j], w[j]);
    EACH(v, ${given}) slope[0][v] = slope[${n - 1}][v] = 0;
    ROLLED for (int j = 1; j < ${n - 1}; j++)
      EACH(v, ${given}) slope[j][v] = @slope${f}(j, w[j - 1][v], w[j][v], w[j + 1][v]);
%   end
    ${loop} for (int j = 0; j < ${n}; j++) EACH(v, VARIABLES) lost[j][v] = 0;

    ${unroll(d == 1 and n <= 3 and not factor.sloped)} for (int k = 0; k < ${#subcells.ends}; k++) {
      vreal side[2][VARIABLES];
      EACH(e, 2) {
        const int j = @ends${f}[k][e];
%   if factor.sloped then
        @edge_state${f}(constants, k, e, u[j], w[j], slope[j], side[e]);
%   else
        EACH(v, VARIABLES) side[e][v] = ${d > 1 and "average" or "u"}[j][v];
%   end
      }
      const vreal size =
          @interface_flux${f}(in->geometry, constants, first, k, ${if_diffusing "in->diffusion"}side,
              reference, passed);
      EACH(v, VARIABLES) lost[@ends${f}[k][0]][v] += size * passed[v], lost[@ends${f}[k][1]][v] -= size * passed[v];
    }

    ${loop} for (int facet = 0; facet <= ${d}; facet++) ${loop} for (int j = 0; j < ${m}; j++) {
      const int face = ${factor.first_face} + facet, point = @face_start[face] + s * ${m} + j;
      EACH(v, VARIABLES) passed[v] = area[face] * flux[point][v];
      @take_reference_flux(in->geometry, face, point, reference, passed);
      ${loop} for (int i = 0; i < ${m}; i++)
        EACH(v, VARIABLES) lost[@facet_node${f}[facet * ${m} + i]][v] += @share${f}[i][j] * passed[v];
    }
    @spread${f}(constants, lost, divergence + first, ${factor.stride}, ${f > 0});
  }
}

% end
// The stage as the subcells would take it. The flux out at a point of a face is its `area` times its `flux`.
OUTLINE void @subcell_stage(const @stage_input *given, const vreal *area, const vreal flux[][VARIABLES],
                            vreal low[][VARIABLES]) {
  const @stage_input in = *given; // so that it can stay in registers
  vreal reference[DIMENSION][VARIABLES], missed[VARIABLES];
  @find_reference_flux(&in, reference);
% for _, factor in ipairs(factors) do
  @subcell_sweep${factor.number}(&in, area, flux, reference, low);
% end
  @find_missed(in.geometry, low, missed);
  @EACH_NODE(i) EACH(v, VARIABLES)
    low[i][v] = @next_value(&in, i * VARIABLES + v, @divided(in.geometry, i, low[i][v], missed[v]));
}
