% -- Keeps the means in bounds under diffusion, which a shorter step alone cannot: docs/diffusion.md has the proof. The
% -- flux F through a face point is cut to the greatest share for which
% --
% --   inner + share F / speed   and   outer - share F / speed   are both admissible.
// What the passes need to find diffusive fluxes at faces.
typedef struct {
  const global vreal *own, *all; // the field `diffusion`
  const global run_constants *constants;
  bool limiting;
} diffusion_input;
% if #model.constraints == 0 then return end

INLINE vreal_mask stays_within_limits(const global run_constants *constants, const vreal *q, const vreal *flux,
                                      vreal time) {
  vreal moved[VARIABLES], g[1 + VARIABLES];
  EACH(v, VARIABLES) moved[v] = q[v] + time * flux[v];
  vreal_mask within = (vreal)(0) == 0;
% for k = 0, #model.constraints - 1 do
  constraint${k}(moved, g);
  within &= constants->levels[${k}].limit.lower <= g[0] && g[0] <= constants->levels[${k}].limit.upper;
% end
  return within || time == 0;
}

// `between_cells` is 0 where the outer side is a boundary, and otherwise 1. A point of a triangular face may have a
// negative `weight`, and its flux then moves the means the other way. The bisection goes down to round-off, so that the
// two cells of a face find the same share.
OUTLINE vreal diffusive_share(const global run_constants *constants, const diffusion_side *inner,
                              const diffusion_side *outer, vreal between_cells, real weight, const vreal *x,
                              const vreal *flux) {
  vreal of_inner, of_outer, share = 0, trial = 1;
  diffusivity(inner->q, x, &of_inner);
  diffusivity(outer->q, x, &of_outer);
  // Twice the speed at which the scheme would level a step between two flat cells.
  const vreal speed =
      ${2 * (order + 1) ^ 2} * MAX(of_inner, of_outer) * MAX(inner->inverse_width, outer->inverse_width);
  const vreal time = speed > 0 ? (weight < 0 ? -1 : 1) / speed : 0;
  ROLLED for (real gap = 0.5f; gap > EPSILON && ANY(share < 1); gap /= 2) {
    const vreal_mask fits = stays_within_limits(constants, inner->q, flux, trial * time)
        && stays_within_limits(constants, outer->q, flux, -trial * time * between_cells);
    share = fits ? trial : share;
    trial = share < 1 ? share + gap : share;
  }
  return share;
}
