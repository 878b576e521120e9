% -- The numerical flux out of each side of a hanging face, for a unit of its area, and the shock indicator's jump.
% --
% -- The projection keeps the flux's integral, so the face conserves. The coarse mean changes as if the fine points were
% -- its own face's, and its polynomial is in bounds there, so it stays admissible under the usual condition on the
% -- step.
% local stride = prefix .. "READ_" .. name
% if curved_faces then
// On a curved face, the fine cells' normals do not project to just the coarse cell's. So the flux of one state is taken
// out with the former, and put back with the latter, and a uniform flow stays so. The two have one integral.
INLINE void @reference_flux(const mortar_block *block, const CELL_SPACE vreal *coarse, int point, vreal *flux) {
  const int first = point < @POINTS ? 0 : @POINTS; // the two sides' first points coincide
  vreal mean[VARIABLES], n[DIMENSION], x[DIMENSION];
  real total = @weight[0];
  EACH(v, VARIABLES) mean[v] = 0;
  ROLLED for (int j = 1; j < @POINTS; j++) {
    total += @weight[j];
    EACH(v, VARIABLES) mean[v] += @weight[j] * (coarse[j * ${stride} + v] - coarse[v]);
  }
  EACH(v, VARIABLES) mean[v] = coarse[v] + mean[v] * (1 / total);
  if (first > 0) bring_across(block, block->point + point, mean);
  EACH(d, DIMENSION) n[d] = block->point[point].n[d], x[d] = block->point[first].x[d];
  total_flux(ANY_AXIS, mean, n, x, flux);
}

% end
% if diffusing then
// As @diffusion_in does between two cells of one level.
INLINE void @take_diffusion(const mortar_block *block, int fine, const CELL_SPACE vreal *coarse, const vreal *inner,
                            const vreal *outer, const vreal *n, const vreal *x, vreal *flux) {
  const global mortar_point *point = block->point + @POINTS + fine;
  vreal stored[DIFFUSION], their_n[DIMENSION], entering[VARIABLES];
  diffusion_side near, far;
  read_side(block->field, DIFFUSION, block->link + @POINTS + fine, stored);
  fill_side(ANY_AXIS, inner, stored, n, &near);
  @interpolate(block->constants, coarse + VARIABLES, ${stride}, DIFFUSION, fine, stored);
  EACH(d, DIMENSION) their_n[d] = n[d];
%   if rotating then
  const vreal rotation = point->rotation;
  for (int lane = 0; lane < LANES; lane++)
    if (LANE(rotation, lane) >= 0) rotate_back(block->rotations + 9 * (int)LANE(rotation, lane), lane, their_n);
%   end
  fill_side(ANY_AXIS, outer, stored, their_n, &far);
  bring_across(block, point, far.flux);
  diffusion_between(ANY_AXIS, &near, &far, n, x, entering);
%   if #model.constraints > 0 then
  if (block->limiting) cut_diffusive_flux(block->constants, &near, &far, 1, @weight[fine % @POINTS], x, entering);
%   end
  EACH(v, VARIABLES) flux[v] -= entering[v];
}

% end
INLINE void @fine_fluxes(const mortar_block *block, int fine, const CELL_SPACE vreal *coarse, vreal *own,
                         vreal *passed) {
  const global mortar_point *point = block->point + @POINTS + fine;
  const vreal excess = point->excess;
  vreal inner[VARIABLES], outer[VARIABLES], n[DIMENSION], x[DIMENSION], reference[VARIABLES] = {0};
  EACH(d, DIMENSION) n[d] = point->n[d], x[d] = point->x[d];
  read_side(block->state, VARIABLES, block->link + @POINTS + fine, inner);
  @interpolate(block->constants, coarse, ${stride}, VARIABLES, fine, outer);
  bring_across(block, point, outer);
  total_riemann(ANY_AXIS, inner, outer, n, x, &excess, own);
% if diffusing then
  @take_diffusion(block, fine, coarse, inner, outer, n, x, own);
% end
% if curved_faces then
  @reference_flux(block, coarse, @POINTS + fine, reference);
% end
  EACH(v, VARIABLES) passed[v] = point->area * (reference[v] - own[v]);
% if model.nonconservative then
  // Each side adds its own part of the products.
  vreal part[VARIABLES] = {0}, back[DIMENSION];
  EACH(d, DIMENSION) back[d] = -n[d];
  add_nonconservative_jump(ANY_AXIS, inner, outer, n, x, own);
  add_nonconservative_jump(ANY_AXIS, outer, inner, back, x, part);
  EACH(v, VARIABLES) passed[v] += point->area * part[v];
% end
  own[VARIABLES] = passed[VARIABLES] = ${shock_capturing == "blend" and "indicator_jump(inner, outer)" or 0};
}

INLINE void @coarse_fluxes(const mortar_block *block, int j, const CELL_SPACE vreal *coarse,
                           const CELL_SPACE vreal *passed, vreal *own) {
  const vreal scale = @PARTS / block->point[j].area;
  vreal reference[VARIABLES] = {0};
  @project(block->constants, passed, VARIABLES + 1, VARIABLES, j, own);
  bring_across(block, block->point + j, own);
% if curved_faces then
  @reference_flux(block, coarse, j, reference);
% end
  EACH(v, VARIABLES) own[v] = scale * own[v] + reference[v];
  // A cell takes the greatest of its points' jumps, so it does not matter which has which.
  own[VARIABLES] = 0;
  EACH(part, @PARTS) own[VARIABLES] = MAX(passed[(part * @POINTS + j) * (VARIABLES + 1) + VARIABLES], own[VARIABLES]);
}
