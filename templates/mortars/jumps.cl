% -- What each side of a hanging face lifts into its gradient: half the way from its potentials to the other side's.
INLINE void @half_jump(const vreal *inner, const vreal *outer, const vreal *x, vreal *jump) {
  vreal near[POTENTIALS], far[POTENTIALS];
  potentials(inner, x, near);
  potentials(outer, x, far);
  EACH(k, POTENTIALS) jump[k] = 0.5f * (far[k] - near[k]);
}

INLINE void @fine_jumps(const mortar_block *block, int fine, const CELL_SPACE vreal *coarse, vreal *own,
                        vreal *passed) {
  const global mortar_point *point = block->point + @POINTS + fine;
  vreal inner[VARIABLES], outer[VARIABLES], x[DIMENSION];
  EACH(d, DIMENSION) x[d] = point->x[d];
  read_side(block->state, VARIABLES, block->link + @POINTS + fine, inner);
  @interpolate(block->constants, coarse, VARIABLES, VARIABLES, fine, outer);
  bring_across(block, point, outer);
  @half_jump(inner, outer, x, own);
% if rotating then
  // Potentials need not be vectors, so the states are rotated into the coarse side's frame.
  bring_across(block, block->point, inner);
  bring_across(block, block->point, outer);
  @half_jump(outer, inner, x, passed);
% else
  EACH(k, POTENTIALS) passed[k] = -own[k];
% end
}

INLINE void @coarse_jumps(const mortar_block *block, int j, const CELL_SPACE vreal *coarse,
                          const CELL_SPACE vreal *passed, vreal *own) {
  @project(block->constants, passed, POTENTIALS, POTENTIALS, j, own);
}
