% -- The certified search on boxes, for when every bound is linear. A bound then needs only the greatest value of one
% -- polynomial: its use, as a share of the room. That is 1 / theta*, and
% --
% --   greatest value attained <= 1 / theta* <= greatest bound over the boxes into which the cell is cut.
% --
% -- Each lane searches its own cell, and the lanes step through their trees together. A lane whose box is settled only
% -- rides along, so its result does not depend on the others.
% local side, last = order + 1, D - 1
% local function stride(axis) return math.floor(side ^ axis) end
% local loop = unroll(stride(D) <= 27)
% include("templates/limiter/peak.cl")

% include("templates/limiter/collapse.cl")

#define @BOX_BUDGET ${4096.0} // cuts

// The greatest bend of the coefficients along the axis of this stride.
INLINE vreal @greatest_bend(const vreal *box, int stride) {
  vreal most = 0;
  ${loop} for (int k = 0; k < @BOX / @SIDE; k++) {
    const vreal *row = box + k % stride + k / stride * stride * @SIDE;
    vreal in_row = 0;
    EACH(j, ${order - 1}) {
      const vreal bend = fabs(@BEND(row[j * stride], row[(j + 1) * stride], row[(j + 2) * stride]));
      in_row = j ? MAX(bend, in_row) : bend;
    }
    most = MAX(in_row, most);
  }
  return most;
}

// Exchanges two axes in some lanes.
INLINE void @exchange_axes(vreal *box, int one, int other, vreal_mask lanes) {
  const int stride[] = {1, @SIDE, @SIDE * @SIDE}, third = stride[3 - one - other];
  if (!ANY(lanes)) return;
  ${loop} for (int k = 0; k < ${D == 3 and side or 1}; k++) EACH(i, @SIDE) EACH(j, @SIDE) if (j < i) {
    vreal *a = box + k * third + i * stride[one] + j * stride[other];
    vreal *b = box + k * third + j * stride[one] + i * stride[other];
    const vreal held = *a;
    *a = lanes ? *b : held, *b = lanes ? held : *b;
  }
}

// Up to order 3 a row's bound is exact, so the first axis is never cut. This makes it the one that bends most.
INLINE void @orient(vreal *box) {
% if order <= 3 and D > 1 then
  vreal most = @greatest_bend(box, 1);
%   for axis = 1, last do
  const vreal bend${axis} = @greatest_bend(box, ${stride(axis)});
  @exchange_axes(box, 0, ${axis}, bend${axis} > most);
  most = MAX(bend${axis}, most);
%   end
% end
}

// Turns a box so that the axis to cut comes last, with the peak's place along it in `at`. That is the one that bends
// most, unless the rows along the first are in `doubt`. Yields where there is more than `noise` to gain.
INLINE vreal_mask @choose_axis(vreal *box, vreal doubt, vreal noise, vreal *at) {
  // `doubt` overstates the peak in full, but a bend does so only by a small share of itself. The factor evens them.
  doubt = doubt > noise ? 64 * doubt : 0;
% if D == 1 then
  return doubt > 0;
% else
  vreal gain = @greatest_bend(box, ${stride(last)});
%   for axis = last - 1, order > 3 and 0 or 1, -1 do
%     if axis == 0 then
  const vreal gain0 = doubt;
%     else
  const vreal gain${axis} = @greatest_bend(box, ${stride(axis)});
%     end
  @exchange_axes(box, ${axis}, ${last}, gain${axis} > gain);
  at[${last}] = gain${axis} > gain ? at[${axis}] : at[${last}], gain = MAX(gain${axis}, gain);
%   end
  return gain > noise;
% end
}

// Searches the polynomial in stack[0], in the `open` lanes. Its round-off is `margin`, and no coefficient is greater
// in size than `size`. `seen` is as in tolerance.cl. Returns a theta that is safe, and is within the tolerance unless
// the lane is added to those `given_up`.
OUTLINE vreal @search_boxes(vreal stack[][@BOX], vreal_mask open, vreal margin, vreal size, vreal *seen,
                            vreal_mask *given_up) {
  const vreal drift = ${3 * order} * (size * EPSILON + TINY); // the round-off that a cut can add
  vreal slip[@DEPTH]; // the round-off in each box's bound; minus infinity in a lane that has no such box
  vreal settled = 0, known = *seen, cuts = 0;
  // There is a drift for each axis in raising the rows, and one in bounding them.
  slip[0] = open ? margin + ${2 * D - #factors + 1} * drift : -INFINITY;
  @orient(stack[0]);
  for (int top = 0; top >= 0;) {
    vreal *box = stack[top], doubt, at[DIMENSION];
    const @peak peak = @bound_box(box, DIMENSION, &doubt);
    const vreal bound = peak.bound + slip[top], absolute = cuts < @PATIENCE ? (vreal)(@FINE) : (vreal)(@COARSE);
    open = bound * @ENOUGH(known, absolute) > 1 && bound > 0;
    if (ANY(open)) {
      at[${last}] = peak.at;
      known = reach_within(known, open ? @attain(box, at) + slip[top] : 0, 1);
      open = open && bound * @ENOUGH(known, absolute) > 1;
    }
    if (ANY(open)) open = open && @choose_axis(box, doubt, 4 * EPSILON * size, at);
    const vreal_mask tired = top + 1 == @DEPTH ? open : open && cuts >= @BOX_BUDGET;
    *given_up |= tired, open &= ~tired;
    settled = open ? settled : MAX(bound, settled);
    if (!ANY(open)) {
      top--;
      continue;
    }
    const vreal cut = at[${last}] > 0 && at[${last}] < 1 ? @TEMPERED(at[${last}]) : 0.5f;
    ${loop} for (int i = 0; i < ${stride(last)}; i++)
      @cut_row(box + i, ${stride(last)}, cut, box + i, stack[top + 1] + i);
    slip[top] = slip[top + 1] = open ? slip[top] + drift : -INFINITY;
    top++;
    cuts += open ? (vreal)(1) : (vreal)(0);
  }
  *seen = known;
  return reach_within(1, settled, 1);
}

// Searches each bound that the hull leaves open. Returns a theta, up to the given one, that is safe.
INLINE vreal @search_bounds(const squeeze *cell, vreal hull[][VARIABLES], vreal theta, vreal *seen, vreal *search,
                            vreal_mask *given_up) {
  vreal safe[${#bounds}];
% for _, bound in ipairs(bounds) do local b = bound.number
  safe[${b}] = @reach_bound${b}(cell, hull, theta);
% end
  // In each round, each lane searches the first of its own. There is seldom a second.
  for (vreal done = -1;;) {
    vreal chosen = ${#bounds}, inward[VARIABLES], margin = 0, room = 1;
    EACH(v, VARIABLES) inward[v] = 0;
% for k = #bounds, 1, -1 do local b = k - 1
    {
      const real gradient[] = ${bounds[k].gradient};
      const vreal_mask open = done < ${b} && safe[${b}] < @ENOUGH(*seen, (vreal)(@FINE)) && safe[${b}] < theta;
      chosen = open ? (vreal)(${b}) : chosen, room = open ? cell->room[${b}] : room;
      margin = open ? use_margin${b}(cell) : margin;
      EACH(v, VARIABLES) inward[v] = open ? (vreal)(gradient[v]) : inward[v];
    }
% end
    const vreal_mask open = chosen < ${#bounds};
    if (!ANY(open)) break;
    vreal stack[@DEPTH][@BOX], size = 0;
    const vreal unit = 1 / room;
    @EACH_NODE(i) {
      vreal use = -0.0f;
      EACH(v, VARIABLES) use -= inward[v] * hull[i][v];
      stack[0][@IN_BOX(i)] = use *= unit;
      size = MAX(fabs(use), size);
    }
    @raise_rows(stack[0]);
    *search = open ? (vreal)(SEARCHED) : *search;
    const vreal found = @search_boxes(stack, open, margin * unit, size, seen, given_up);
    EACH(b, ${#bounds}) safe[b] = chosen == b ? MAX(found, safe[b]) : safe[b];
    done = chosen;
  }
  EACH(b, ${#bounds}) theta = MIN(safe[b], theta);
  return theta;
}
