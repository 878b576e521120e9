% -- A first try at linear bounds on quads of order 4, whose rows have no closed form for rows.cl. It is the inequality
% -- of certified.cl on a fixed subdivision:
% --
% --   greatest use at the patches' corners <= greatest use in the cell <= greatest use of their coefficients.
% include("templates/common/matrix.cl", { name = "refinement", matrix = refinement })

// Cuts the cell into sixteen patches, in all lanes at once. That settles most cells for less than one search costs.
OUTLINE void @refine(const global run_constants *constants, const squeeze *cell, vreal hull[][VARIABLES], vreal theta,
                     vreal *proven, vreal *seen) {
  enum { SIDE = ${order + 1}, FINE_SIDE = ${#refinement} };
  vreal most[${#bounds}][2]; // over all the coefficients, and over the corners
  EACH(b, ${#bounds}) most[b][0] = most[b][1] = -INFINITY;
  ROLLED for (int row = 0; row < FINE_SIDE; row++) {
    vreal line[SIDE][VARIABLES], found[${#bounds}][2];
    EACH(i, SIDE) EACH(v, VARIABLES) {
      line[i][v] = -0.0f;
      EACH(j, SIDE) line[i][v] += @refinement[row][j] * hull[j * SIDE + i][v];
    }
    EACH(column, FINE_SIDE) {
      vreal d[VARIABLES];
      EACH(v, VARIABLES) {
        d[v] = -0.0f;
        EACH(i, SIDE) if (@refinement[column][i] != 0) d[v] += @refinement[column][i] * line[i][v];
      }
      const int inner = column % ${order} != 0;
%   for _, bound in ipairs(bounds) do local b = bound.number
      found[${b}][inner] = column < 2 ? use${b}(d) : MAX(use${b}(d), found[${b}][inner]);
%   end
    }
    EACH(b, ${#bounds}) {
      if (row % ${order} == 0) most[b][1] = MAX(found[b][0], most[b][1]);
      found[b][0] = MAX(found[b][1], found[b][0]);
      most[b][0] = MAX(found[b][0], most[b][0]);
    }
  }
  *proven = theta;
  EACH(b, ${#bounds}) EACH(corners, 2) {
    vreal *theta_of = corners ? seen : proven;
    *theta_of = reach_within(*theta_of, most[b][corners] + cell->use_margin[b], cell->room[b]);
  }
}
