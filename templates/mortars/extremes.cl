% -- For local bounds: the extremes that the other side of a hanging face knows, and the jump to it. A cell takes the
% -- least over its points.
INLINE void @fine_${name}(const mortar_block *block, int fine, const CELL_SPACE vreal *coarse, vreal *own,
    vreal *passed) {
  vreal inner[VARIABLES], outer[VARIABLES];
  read_side(block->state, VARIABLES, block->link + @POINTS + fine, inner);
  @interpolate(block->constants, coarse, @READ_${name}, VARIABLES, fine, outer);
  // Each side's first point is a corner, where the extremes are stored.
  EACH(k, EXTREMES) own[k] = coarse[VARIABLES + k];
  read_side(block->field, EXTREMES, block->link + @POINTS + fine / @POINTS * @POINTS, passed);
  EACH(k, EXTREMES) if (k % MEASURES == MINUS_JUMP) {
    const vreal jump = -fabs(outer[bounded[k / MEASURES]] - inner[bounded[k / MEASURES]]);
    own[k] = MIN(jump, own[k]), passed[k] = MIN(jump, passed[k]);
  }
}

INLINE void @coarse_${name}(const mortar_block *block, int j, const CELL_SPACE vreal *coarse,
    const CELL_SPACE vreal *passed, vreal *own) {
  EACH(k, EXTREMES) own[k] = INFINITY;
  EACH(part, @PARTS) EACH(k, EXTREMES) own[k] = MIN(passed[(part * @POINTS + j) * EXTREMES + k], own[k]);
}
