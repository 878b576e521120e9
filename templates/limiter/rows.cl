% -- A first try at linear bounds on quads of order 2 or 3, in all lanes at once (docs/limiter.md, "Why it holds"). Each
% -- row of Bernstein coefficients is a polynomial r_j in one direction, whose greatest value has a closed form. The
% -- cell's polynomial is a convex combination of its rows, so
% --
% --   use(x, y) <= max over j of max over x of r_j(x),
% --
% -- and only the other direction needs cutting.
% include("templates/common/matrix.cl", { name = "refinement", matrix = refinement })
enum { @SIDE = ${order + 1}, @ROWS = ${#refinement} };

// The greatest value on [0, 1], for coefficients of size 1 at most.
INLINE vreal @peak(const vreal *c) {
% if order == 2 then
  // Unless the middle coefficient is the greatest, this gives that one, and so an end wins.
  const vreal tiny = 0x1p-100f, rise = MAX(c[1] - c[0], tiny), fall = MAX(c[1] - c[2], tiny);
  const vreal inner = c[1] - rise * fall / (rise + fall);
% else
  // Of the two forms of the root at which the slope falls, this takes the one that does not cancel.
  const vreal slope = c[1] - c[0], bend = (c[2] - c[1]) - slope, twist = (c[3] - c[0]) - 3 * (c[2] - c[1]);
  const vreal square = bend * bend - twist * slope, root = sqrt(MAX(square, (vreal)(0)));
  vreal t = (bend < 0 ? slope : -(bend + root)) / (bend < 0 ? root - bend : twist);
  t = MAX(t, (vreal)(0)); // 0 for NaN
  t = MIN(t, (vreal)(1));
  const vreal inner = c[0] + t * (3 * slope + t * (3 * bend + t * twist));
% end
  const vreal ends = MAX(c[0], c[${order}]);
  return MAX(inner, ends);
}

// Cuts a patch into four strips, and finds the peak of each of their rows. Those between strips are true values.
INLINE void @cut(vreal patch[@SIDE][@SIDE], vreal *peak) {
  EACH(row, @ROWS) {
    vreal c[@SIDE];
    EACH(i, @SIDE) {
      c[i] = -0.0f;
      EACH(j, @SIDE) if (@refinement[row][j] != 0) c[i] += @refinement[row][j] * patch[j][i];
    }
    peak[row] = @peak(c);
  }
}

// Narrows a patch to its two strips from `first` on, by de Casteljau's rule.
INLINE void @narrow(vreal patch[@SIDE][@SIDE], vreal first) {
  const vreal from = first / 4, to = from + 0.5f;
  EACH(i, @SIDE) {
    vreal narrowed[@SIDE];
    EACH(k, @SIDE) {
      vreal c[@SIDE];
      EACH(j, @SIDE) c[j] = patch[j][i];
      EACH(level, ${order}) EACH(j, ${order}) if (j < ${order} - level)
        c[j] += (level < k ? to : from) * (c[j + 1] - c[j]);
      narrowed[k] = c[0];
    }
    EACH(k, @SIDE) patch[k][i] = narrowed[k];
  }
}

// Brackets the theta that one bound allows, given each coefficient's `use` of it. One cut across
// settles a peak on two of the edges. Then cuts the other way close in on it.
INLINE void @bracket(const vreal *use, vreal use_margin, vreal room, vreal theta, vreal *proven, vreal *seen) {
  vreal patch[@SIDE][@SIDE], size = 0, lower = -INFINITY, passed_over = -INFINITY;
  EACH(i, @NODES) size = MAX(fabs(use[i]), size);
  const vreal unit = size > 0 ? 1 / size : 0;
  EACH(j, @SIDE) EACH(i, @SIDE) patch[j][i] = unit * use[j * @SIDE + i];
  vreal transposed[@SIDE][@SIDE], peak[@ROWS], upper = -INFINITY;
  EACH(j, @SIDE) EACH(i, @SIDE) transposed[j][i] = patch[i][j];
  @cut(transposed, peak);
  EACH(row, @ROWS) upper = MAX(peak[row], upper);
  EACH(k, 5) lower = MAX(peak[k * ${order}], lower);
  ROLLED for (int round = 0; round < 11; round++) {
    vreal most = passed_over;
    @cut(patch, peak);
    EACH(row, @ROWS) most = MAX(peak[row], most);
    EACH(k, 5) lower = MAX(peak[k * ${order}], lower);
    upper = MIN(most, upper);
    *proven = reach_within(theta, upper * size + use_margin, room);
    *seen = reach_within(theta, lower * size + use_margin, room);
    const vreal known = *seen < 1 ? *seen : @CLEAR;
    if (!ANY(*proven < @ENOUGH(known, @FINE) && *proven < theta && passed_over < upper)) return;
    const vreal left = MAX(peak[0], peak[${order}]), right = MAX(peak[${3 * order}], peak[${4 * order}]);
    const vreal first = peak[${2 * order}] >= MAX(left, right) ? (vreal)(1) : left > right ? (vreal)(0) : (vreal)(2);
    EACH(row, @ROWS) {
      const vreal_mask left_out = row <= ${order} ? first > 0 : row < ${2 * order} ? first > 1 :
          row == ${2 * order} ? first != 1 : row < ${3 * order} ? first < 1 : first < 2;
      passed_over = left_out ? MAX(peak[row], passed_over) : passed_over;
    }
    @narrow(patch, first);
  }
}

INLINE void @refine(const global run_constants *constants, const squeeze *cell, vreal hull[][VARIABLES], vreal theta,
                    vreal *proven, vreal *seen) {
  *proven = theta;
% for _, bound in ipairs(bounds) do local b = bound.number
  {
    vreal use[@NODES], most = -INFINITY, safe = theta, needed = theta;
    EACH(i, @NODES) use[i] = use${b}(hull[i]), most = MAX(use[i], most);
    if (ANY(theta > 0 && theta * (most + cell->use_margin[${b}]) > cell->room[${b}]))
      @bracket(use, cell->use_margin[${b}], cell->room[${b}], theta, &safe, &needed);
    *proven = MIN(safe, *proven);
    *seen = MIN(needed, *seen);
  }
% end
}
