% -- Applies a split operator, or hands its operands to CLBlast.
% local f, d, G, orbits = factor.number, factor.dimension, split.size, #split.points
% for b, block in ipairs(split.blocks) do if #block.matrix > 0 and not exported then
% include("templates/matrix.cl", { name = ("%sdivergence%d_%d"):format(prefix, f, b - 1), matrix = block.matrix })
% end end

typedef real @entry${f};

INLINE void @sweep${f}(const @entry${f} *unused, const global vreal *q, const global vreal *geometry,
    const global real *levels, const global vreal *const *ahead, const vreal *area, vreal across[][VARIABLES],
    ${exported and "global vreal *operands, size_t row" or "vreal outflow[][VARIABLES]"}) {
  ROLLED for (int s = 0; s < ${N // factor.nodes}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal operand[${split.operands + 1}][VARIABLES], base[${d}][VARIABLES], orbit[${G}];

    @volume_flux${f}(q, geometry, levels, first, 0, base);
    ROLLED for (int o = 0; o < ${orbits}; o++) {
      vreal along[${G}][${d}][VARIABLES];
      ROLLED for (size_t g = 0; g < ${G}; g++) {
% if f == 0 then
        @fetch(ahead, (s * ${orbits} + o) * ${G} + g, ${N // factor.nodes * orbits * G});
% end
        @volume_flux${f}(q, geometry, levels, first, @points${f}[o][g], along[g]);
      }
      EACH(k, ${d}) EACH(v, VARIABLES) {
        EACH(g, ${G}) orbit[g] = along[g][k][v];
        hadamard(orbit, ${G});
        orbit[0] -= ${G} * base[k][v];
        EACH(g, ${G}) operand[@operand${f}[k * ${orbits} + o][g]][v] = orbit[g];
      }
    }

    vreal inward[VARIABLES][${d + 1}];
    EACH(v, VARIABLES) @inward${f}(base, v, inward[v]);
    ROLLED for (int o = 0; o < ${#split.facet_points}; o++) EACH(v, VARIABLES) {
      EACH(g, ${G}) orbit[g] = @facet_flux${f}(area, across, inward[v], s, @facet_points${f}[o][g], v);
      hadamard(orbit, ${G});
      EACH(g, ${G}) operand[@operand${f}[${d * orbits} + o][g]][v] = orbit[g];
    }

% if exported then
    for (int j = 0; j < ${split.operands}; j++)
      EACH(v, VARIABLES) operands[j * row + s * VARIABLES + v] = operand[j][v];
% else
    vreal result[${split.results + 1}][VARIABLES];
    EACH(v, VARIABLES) result[${split.results}][v] = 0;
%   for b, block in ipairs(split.blocks) do if #block.matrix > 0 then
    % include("templates/product.cl", { name = ("%sdivergence%d_%d"):format(prefix, f, b - 1), matrix = block.matrix,
    %   width = V, input = ("operand[%d + j][v]"):format(block.first_operand),
    %   output = ("result[%d + i][v] = sum[t][v]"):format(block.first_result) })
%   end end
    ROLLED for (int o = 0; o < ${#split.nodes}; o++) EACH(v, VARIABLES) {
      EACH(g, ${G}) orbit[g] = result[@result${f}[o][g]][v];
      @deliver${f}(orbit, first, o, v, outflow);
    }
% end
  }
}
