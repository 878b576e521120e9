% -- Applies a split operator by dense products, or writes its operands for CLBlast.
% local split = factor.split
% local f, d, G, orbits, slices = factor.number, factor.dimension, split.size, #split.points, nodes // factor.nodes
% local prefetching = f == 0 and not factor.exported
// The operands of slice s: the transforms of the fluxes at its points and on its facets.
INLINE void @find_operands${f}(const global vreal *state, ${if_diffusing "const global vreal *diffusion"}
    @GEOMETRY *geometry, const global run_constants *constants, const @face_fluxes *faces, int s,
% if prefetching then
    const @stage_input *in, const global vreal *next,
% end
    vreal operand[][VARIABLES]) {
  const int first = @SLICE_START${f}(s);
  vreal reference[${d}][VARIABLES], orbit[${G}];
  @changes${f} changes;
  @find_changes${f}(state, ${if_diffusing "diffusion"}geometry, constants, first, &changes);
  @point_flux${f}(state, ${if_diffusing "diffusion"}geometry, constants, &changes, first, 0, reference);
  ROLLED for (int o = 0; o < ${orbits}; o++) {
    vreal along[${G}][${d}][VARIABLES];
% if prefetching then
    @fetch_ahead(in, next, s * ${orbits} + o, ${slices * orbits});
% end
    ${unroll(G <= 2)} for (size_t g = 0; g < ${G}; g++)
      @point_flux${f}(state, ${if_diffusing "diffusion"}geometry, constants, &changes, first,
          @points${f}[o][g], along[g]);
    EACH(k, ${d}) EACH(v, VARIABLES) {
      EACH(g, ${G}) orbit[g] = along[g][k][v];
      hadamard(orbit, ${G});
      orbit[0] -= ${G} * reference[k][v];
      EACH(g, ${G}) operand[@operand${f}[k * ${orbits} + o][g]][v] = orbit[g];
    }
  }

  vreal inward[VARIABLES][${d + 1}];
  EACH(v, VARIABLES) @inward${f}(reference, v, inward[v]);
  ROLLED for (int o = 0; o < ${#split.facet_points}; o++) EACH(v, VARIABLES) {
    EACH(g, ${G}) orbit[g] = @facet_flux${f}(faces, inward[v], s, @facet_points${f}[o][g], v);
    hadamard(orbit, ${G});
    EACH(g, ${G}) operand[@operand${f}[${d * orbits} + o][g]][v] = orbit[g];
  }
}

% if factor.exported then
// The rows of `operands` are `row` apart.
INLINE void @export${f}(const global vreal *state, ${if_diffusing "const global vreal *diffusion"}@GEOMETRY *geometry,
    const global run_constants *constants, const @face_fluxes *faces, global vreal *operands, size_t row) {
  ROLLED for (int s = 0; s < ${slices}; s++) {
    vreal operand[${split.operands + 1}][VARIABLES];
    @find_operands${f}(state, ${if_diffusing "diffusion"}geometry, constants, faces, s, operand);
    for (int j = 0; j < ${split.operands}; j++)
      EACH(v, VARIABLES) operands[j * row + s * VARIABLES + v] = operand[j][v];
  }
}
% return end
% for b, block in ipairs(split.blocks) do if #block.matrix > 0 then
% include("templates/common/product.cl", { name = "divergence" .. f .. "_" .. b - 1, matrix = block.matrix, width = V })

% end end
INLINE void @sweep${f}(const @stage_input *in, const @face_fluxes *faces, const @stage_output *out,
    vreal divergence[][VARIABLES]) {
  ROLLED for (int s = 0; s < ${slices}; s++) {
    vreal operand[${split.operands + 1}][VARIABLES], result[${split.results + 1}][VARIABLES], orbit[${G}];
% if prefetching then
    @find_operands${f}(in->state, ${if_diffusing "in->diffusion"}in->geometry, in->constants, faces, s,
        in, out->next, operand);
% else
    @find_operands${f}(in->state, ${if_diffusing "in->diffusion"}in->geometry, in->constants, faces, s, operand);
% end
    EACH(v, VARIABLES) result[${split.results}][v] = 0;
% for b, block in ipairs(split.blocks) do if #block.matrix > 0 then
    @divergence${f}_${b - 1}(in->constants, operand + ${block.first_operand}, result + ${block.first_result}, 1, false);
% end end
    ROLLED for (int o = 0; o < ${#split.nodes}; o++) EACH(v, VARIABLES) {
      EACH(g, ${G}) orbit[g] = result[@result${f}[o][g]][v];
      @deliver${f}(orbit, @SLICE_START${f}(s), o, v, divergence);
    }
  }
}
