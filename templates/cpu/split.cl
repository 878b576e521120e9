% -- One factor's part of the divergence, for any factor and any geometry. The operator is split by
% -- the factor's symmetries: see lua/weir/codegen/symmetry.lua.
% local f, d, m, G = factor.number, factor.dimension, factor.facet_nodes, split.size
% include("templates/volume_flux.cl", { directions = d > 1 and G > 1 and split.directions })

% for _, key in ipairs { "points", "facet_points", "nodes", "operand", "result" } do
constant short @${key}${f}[][${G}] = ${split[key]};
% end

// The flux at a slice's first point is taken from all the others, so that the operator's own rounding
// does not make the totals drift. This is that flux in through each facet.
INLINE void @inward${f}(vreal along[][VARIABLES], size_t v, vreal *inward) {
  const real axes[][${d}] = ${split.axes};
  inward[${d}] = -0.0f;
  EACH(a, ${d}) {
    inward[a] = -0.0f;
    EACH(k, ${d}) if (axes[a][k] != 0) inward[a] += axes[a][k] * along[k][v];
    inward[${d}] -= inward[a];
  }
}

// `point` counts through the facets of slice s.
INLINE vreal @facet_flux${f}(const vreal *area, vreal across[][VARIABLES], const vreal *inward, int s, uint point,
    size_t v) {
  const uint facet = point / ${m}, skipped = facet * ${N // factor.nodes * m - m} + s * ${m};
  return area[${factor.first_face} + facet] * across[@face_start[${factor.first_face}] + skipped + point][v] +
      inward[facet];
}

// From the blocks' results for one orbit of nodes to the nodes.
INLINE void @deliver${f}(vreal *orbit, int first, int o, size_t v, vreal outflow[][VARIABLES]) {
  hadamard(orbit, ${G});
% if f > 0 then
  EACH(g, ${G}) orbit[g] += outflow[first + @nodes${f}[o][g] * ${factor.stride}][v];
% end
  EACH(g, ${G}) outflow[first + @nodes${f}[o][g] * ${factor.stride}][v] = orbit[g];
}
