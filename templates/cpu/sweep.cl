% -- One factor's part of the divergence, for any factor and any geometry.
% local n, d, m = factor.nodes, factor.dimension, factor.facet_nodes
% local name = prefix .. "divergence" .. factor.number
constant real ${name}[${n}][${d * n + (d + 1) * m}] = ${factor.divergence};

// Adds to `outflow`, and replaces the states in `beyond` by the fluxes out through the faces.
INLINE void @sweep${factor.number}(const global vreal *q, const global vreal *geometry, const vreal *open,
                        vreal beyond[][VARIABLES], vreal outflow[][VARIABLES]) {
  ROLLED for (int s = 0; s < ${N // n}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal f[${d * n + (d + 1) * m}][VARIABLES], base[${d + 1}][VARIABLES];
    vreal u[VARIABLES], x[DIMENSION], n[DIMENSION];

    // The flux at the first node is taken from all the others, so that a constant gives exactly 0.
    EACH(v, VARIABLES) u[v] = q[first * VARIABLES + v], base[${d}][v] = 0;
    @position(geometry, first, x);
    EACH(a, ${d}) {
      @metric(geometry, first, ${factor.axis} + a, n);
      flux(u, n, x, base[a]);
      EACH(v, VARIABLES) f[a * ${n}][v] = 0, base[${d}][v] -= base[a][v];
    }
    ROLLED for (int j = 1; j < ${n}; j++) {
      const int node = first + j * ${factor.stride};
      EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
      @position(geometry, node, x);
      EACH(a, ${d}) {
        vreal along[VARIABLES];
        @metric(geometry, node, ${factor.axis} + a, n);
        flux(u, n, x, along);
        EACH(v, VARIABLES) f[a * ${n} + j][v] = along[v] - base[a][v];
      }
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
          f[${d * n} + facet * ${m} + j][v] = across[v] + base[facet][v];
        }
      }
    }
    % include("templates/product.cl", { name = name, matrix = factor.divergence, width = V, input = "f[j][v]",
    %   output = ("outflow[first + i * %d][v] %s= sum[t][v]"):format(factor.stride, factor.number > 0 and "+" or "") })
  }
}
