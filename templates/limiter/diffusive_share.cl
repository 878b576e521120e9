% -- Keeps the means in bounds under diffusion, which a shorter step alone cannot: docs/diffusion.md has the proof. The
% -- flux F through a face point is cut to the greatest share for which
% --
% --   inner + share F / speed   and   outer - share F / speed   are both admissible.
% --
% -- Each group of constraints finds a share for the variables that it reads, so one species does not hold up another.
// What the passes need to find diffusive fluxes at faces.
typedef struct {
  const global vreal *own, *all; // the field `diffusion`
  const global run_constants *constants;
  bool limiting;
} diffusion_input;
% if #model.constraints == 0 then return end

% for g, group in ipairs(model.diffusion.groups) do
INLINE vreal_mask stays_within_limits${g}(const global run_constants *constants, const vreal *q, const vreal *flux,
                                       vreal times) {
  vreal moved[VARIABLES], value[1 + VARIABLES];
  EACH(v, VARIABLES) moved[v] = q[v] + times * flux[v];
  vreal_mask within = (vreal)(0) == 0;
%   for _, k in ipairs(group.constraints) do
  constraint${k}(moved, value);
  within &= constants->levels[${k}].limit.lower <= value[0] && value[0] <= constants->levels[${k}].limit.upper;
%   end
  return within || times == 0;
}

% end
// `between_cells` is 0 where the outer side is a boundary, and otherwise 1. A point of a triangular face may have a
// negative `weight`, and its flux then moves the means the other way. The bisection goes down to round-off, so that the
// two cells of a face find the same share.
OUTLINE void cut_diffusive_flux(const global run_constants *constants, const diffusion_side *inner,
                                const diffusion_side *outer, vreal between_cells, real weight, const vreal *x,
                                vreal *flux) {
  vreal of_inner, of_outer;
  diffusivity(inner->q, x, &of_inner);
  diffusivity(outer->q, x, &of_outer);
  // Twice the speed at which the scheme would level a step between two flat cells.
  const vreal speed =
      ${2 * (order + 1) ^ 2} * MAX(of_inner, of_outer) * MAX(inner->inverse_width, outer->inverse_width);
  const vreal inverse = speed > 0 ? (weight < 0 ? -1 : 1) / speed : 0;
% for g, group in ipairs(model.diffusion.groups) do
  {
    const int reads[VARIABLES] = ${group.reads};
    vreal share = 0, trial = 1;
    ROLLED for (real gap = 0.5f; gap > EPSILON && ANY(share < 1); gap /= 2) {
      const vreal_mask fits = stays_within_limits${g}(constants, inner->q, flux, trial * inverse)
          && stays_within_limits${g}(constants, outer->q, flux, -trial * inverse * between_cells);
      share = fits ? trial : share;
      trial = share < 1 ? share + gap : share;
    }
    EACH(v, VARIABLES) if (reads[v]) flux[v] *= share;
  }
% end
}
