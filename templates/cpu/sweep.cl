% -- One factor's part of the divergence, for any factor and any geometry.
% local n, points, d, m = factor.nodes, factor.points, factor.dimension, factor.facet_nodes
% local exported = clblast and d > 1 and schedule == "cpu"
% local name = prefix .. "divergence" .. factor.number
% include("templates/matrix.cl", { name = name, matrix = factor.divergence })

// Adds to `outflow`, and replaces the states in `beyond` by the fluxes out through the faces.
INLINE void @sweep${factor.number}(const global vreal *q, const global vreal *geometry, const global real *levels,
    const vreal *open,
                        vreal beyond[][VARIABLES], ${exported and "global vreal *operands, size_t row" or "vreal outflow[][VARIABLES]"}) {
  ROLLED for (int s = 0; s < ${N // n}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal f[${d * points + (d + 1) * m}][VARIABLES], base[${d + 1}][VARIABLES];
    vreal u[VARIABLES], x[DIMENSION], n[DIMENSION];

    // The flux at the first point is taken from all the others, so that a constant gives exactly 0.
    @volume_flux${factor.number}(q, geometry, levels, first, 0, base);
    EACH(v, VARIABLES) base[${d}][v] = 0;
    EACH(a, ${d}) EACH(v, VARIABLES) f[a * ${points}][v] = 0, base[${d}][v] -= base[a][v];
    ${points <= 5 and "UNROLL" or "ROLLED"} for (int j = 1; j < ${points}; j++) {
      vreal along[${d}][VARIABLES];
      @volume_flux${factor.number}(q, geometry, levels, first, j, along);
      EACH(a, ${d}) EACH(v, VARIABLES) f[a * ${points} + j][v] = along[a][v] - base[a][v];
    }

    ${d == 1 and "UNROLL" or "ROLLED"} for (int facet = 0; facet <= ${d}; facet++) {
      const int face = ${factor.first_face} + facet, start = @face_start[face] + s * ${m};
      const vreal excess = ${model.programs.transport and ("geometry[%d + face]"):format(at.excess) or 0};
% if not curved then
      const vreal size = @normal(geometry, 0, face, n)${closed and " * open[face]" or ""};
% end
      ROLLED for (int j = 0; j < ${m}; j++) {
        const int node = @face_node[start + j];
% if curved then
        const vreal size = @normal(geometry, node, face, n)${closed and " * open[face]" or ""};
% end
        vreal across[VARIABLES];
        EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
        @position(geometry, node, x);
        riemann(u, beyond[start + j], n, x, &excess, across);
        EACH(v, VARIABLES) {
          across[v] *= size;
% if shock_capturing ~= "none" then
          beyond[start + j][v] = across[v];
% end
          f[${d * points} + facet * ${m} + j][v] = across[v] + base[facet][v];
        }
      }
    }
% if exported then
    for (int j = 0; operands && j < ${#factor.divergence[1]}; j++) EACH(v, VARIABLES)
        operands[j * row + s * VARIABLES + v] = f[j][v];
% else
    % include("templates/product.cl", { name = name, matrix = factor.divergence, width = V, input = "f[j][v]",
    %   output = ("outflow[first + i * %d][v] %s= sum[t][v]"):format(factor.stride,
    %     factor.number > 0 and "+" or "") })
% end
  }
}
