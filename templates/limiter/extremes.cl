% -- What the passes of local_bounds.cl hand from cell to cell.
// What is known of a variable near a cell: its range, the least spread of the nodal values within one cell, and the
// greatest jump at a face. Each is kept as a least value, so that neighbours' are merged alike.
enum { LOW, MINUS_HIGH, LEAST_SPREAD, MINUS_JUMP, MEASURES, EXTREMES = MEASURES * ${#model.local_bounds} };
constant uchar bounded[] = ${model.local_bounds};
