% -- A bound on a polynomial over a box, far tighter than its greatest Bernstein coefficient. All lanes work at once.
% --
% -- Cut a row of coefficients at its own peak, and the greatest coefficient of the two parts is that peak. Whatever the
% -- place of the cut, it is an upper bound. The Bernstein polynomials are positive, so with m_j that bound for row j,
% --
% --   sum over j of b_j(y) row_j(x) <= sum over j of b_j(y) m_j.
% --
% -- So the rows' bounds form a polynomial in one variable fewer, which is bounded in the same way. The result is exact
% -- unless the rows peak at different places.
% local side = order + 1
enum { @SIDE = ${side}, @BOX = ${math.floor(side ^ D)} };

// Cuts a row by de Casteljau's rule. Its coefficients are `stride` apart, and either part may overwrite it.
INLINE void @cut_row(const vreal *row, int stride, vreal at, vreal *near, vreal *far) {
  vreal c[@SIDE];
  EACH(j, @SIDE) c[j] = row[j * stride];
  EACH(level, @SIDE) {
    const int last = ${order} - level;
    near[level * stride] = c[0], far[last * stride] = c[last];
    EACH(j, ${order}) if (j < last) c[j] += at * (c[j + 1] - c[j]);
  }
}

INLINE vreal @within_row(vreal at) {
  at = MAX(at, (vreal)(0)); // 0 for NaN
  return MIN(at, (vreal)(1));
}

// Near where a row has its greatest peak.
INLINE vreal @locate(const vreal *c) {
% if order == 3 then
  // Of the two forms of the root at which the slope falls, this takes the one that does not cancel.
  const vreal slope = c[1] - c[0], bend = (c[2] - c[1]) - slope, twist = (c[3] - c[0]) - 3 * (c[2] - c[1]);
  const vreal square = bend * bend - twist * slope, root = sqrt(MAX(square, (vreal)(0)));
  return @within_row((bend < 0 ? slope : -(bend + root)) / (bend < 0 ? root - bend : twist));
% else
  // The estimate of cut.cl, which is exact for a parabola.
  vreal most = c[1], before = c[0], after = c[2], k = 1;
  EACH(j, ${order}) if (j > 1) {
    const vreal_mask higher = c[j] > most;
    before = higher ? c[j - 1] : before, after = higher ? c[j + 1] : after, k = higher ? (vreal)(j) : k;
    most = MAX(c[j], most);
  }
  const vreal rise = MAX(most - before, (vreal)(TINY)), fall = MAX(most - after, (vreal)(TINY));
  return (rise / (rise + fall) + (k - 1)) * ${1 / (order - 1)};
% end
}
% if order > 3 then

// A step of Newton's method on the row's slope.
INLINE vreal @relocate(const vreal *c, vreal at) {
  vreal slope[${order}];
  EACH(j, ${order}) slope[j] = c[j + 1] - c[j];
  EACH(level, ${order - 2}) EACH(j, ${order - 1})
    if (j < ${order - 1} - level) slope[j] += at * (slope[j + 1] - slope[j]);
  const vreal bend = slope[1] - slope[0];
  return @within_row(at - (bend < 0 ? (slope[0] + at * bend) / (${order - 1} * bend) : 0));
}
% end

// What is known of the greatest value of some rows.
typedef struct {
  vreal bound, value; // none is greater than the one, and some row has the other
  vreal at;           // where the last row is greatest
} @peak;

// Bounds each of `count` rows. Each step goes over them all, so that the divisions of one do not hold up the next.
${order <= 3 and "INLINE" or "OUTLINE"} @peak @find_peaks(const vreal *rows, int count, vreal *bounds) {
% local each_row = (order == 2 and "UNROLL" or "ROLLED") .. " for (int r = 0; r < count; r++)"
  vreal at[@BOX / @SIDE];
  ${each_row} at[r] = @locate(rows + r * @SIDE);
% if order > 3 then
  ROLLED for (int step = 0; step < 2; step++) ${each_row} at[r] = @relocate(rows + r * @SIDE, at[r]);
% end
  @peak peak = {-INFINITY, -INFINITY};
  ${each_row} {
    const vreal *row = rows + r * @SIDE, ends = MAX(row[0], row[${order}]);
    vreal near[@SIDE], far[@SIDE], bound = ends;
    @cut_row(row, 1, at[r], near, far);
    EACH(j, ${order}) if (j > 0) bound = MAX(near[j], bound), bound = MAX(far[j], bound);
    const vreal value = MAX(far[0], ends);
    bounds[r] = bound, peak.bound = MAX(bound, peak.bound), peak.value = MAX(value, peak.value);
    peak.at = far[0] > ends ? at[r] : row[0] < ends ? (vreal)(1) : (vreal)(0);
  }
  return peak;
}

// Bounds a box of some dimension, and finds where along its last axis the bound peaks. `doubt` gets how far the rows
// along its first axis may be overestimated.
INLINE @peak @bound_box(const vreal *box, int dimension, vreal *doubt) {
  const int rows = dimension == 3 ? @SIDE * @SIDE : dimension == 2 ? @SIDE : 1;
  vreal first[@BOX / @SIDE], second[@SIDE], third;
  @peak peak = @find_peaks(box, rows, first);
  *doubt = peak.bound - peak.value;
  if (dimension > 1) peak = @find_peaks(first, rows / @SIDE, second);
  if (dimension > 2) peak = @find_peaks(second, 1, &third);
  return peak;
}

// A value that the polynomial takes near its peak. Given that point's last coordinate in `at`, it finds the others.
INLINE vreal @attain(const vreal *box, vreal *at) {
  vreal unused;
  @peak peak;
% local above = "box"
% for dimension = D - 1, 1, -1 do local size = math.floor(side ^ dimension)
  vreal slice${dimension}[${size}];
  ${unroll(size <= 9)} for (int i = 0; i < ${size}; i++) {
    vreal row[@SIDE], near[@SIDE];
    EACH(j, @SIDE) row[j] = ${above}[i + j * ${size}];
    @cut_row(row, 1, at[${dimension}], near, row);
    slice${dimension}[i] = row[0];
  }
  peak = @bound_box(slice${dimension}, ${dimension}, &unused), at[${dimension - 1}] = peak.at;
%   above = "slice" .. dimension
% end
% if D == 1 then
  peak = @bound_box(box, 1, &unused);
% end
  return peak.value;
}
