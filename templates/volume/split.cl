% -- What the sweeps share. A sweep adds one factor's part of the divergence, for any factor and any geometry. Its
% -- operator is split into blocks by the factor's symmetries: see src/element/symmetry.h.
% local split = factor.split
% local f, d, m, G = factor.number, factor.dimension, factor.facet_nodes, split.size
% include("templates/volume/point_flux.cl", { directions = d > 1 and G > 1 and split.directions })

// The orbits of the points, the facets' points and the nodes, and where the parts of their transforms go.
% for _, key in ipairs { "points", "facet_points", "nodes", "operand", "result" } do
constant short @${key}${f}[][${G}] = ${split[key]};
% end

// The flux at a slice's first point is taken from all the others, so that the operator's own rounding does not make
// the totals drift. This is that flux in through each facet.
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
INLINE vreal @facet_flux${f}(const @face_fluxes *faces, const vreal *inward, int s, uint point, size_t v) {
  const uint facet = point / ${m}, skipped = facet * ${nodes // factor.nodes * m - m} + s * ${m};
  const vreal flux = faces->flux[@face_start[${factor.first_face}] + skipped + point][v];
  return faces->area[${factor.first_face} + facet] * flux + inward[facet];
}

// From the blocks' results for orbit o of the nodes to the divergence at those nodes.
INLINE void @deliver${f}(vreal *orbit, int first, int o, size_t v, vreal divergence[][VARIABLES]) {
  hadamard(orbit, ${G});
% if f > 0 then
  EACH(g, ${G}) orbit[g] += divergence[first + @nodes${f}[o][g] * ${factor.stride}][v];
% end
  EACH(g, ${G}) divergence[first + @nodes${f}[o][g] * ${factor.stride}][v] = orbit[g];
}
