% -- The stiff source S at one point. Each Euler step of the other terms, from which the limiter leaves u*, is followed
% -- by an implicit one of the same length h:
% --
% --   u = u* + h S(u).
% --
% -- That keeps any convex set that S keeps, and any steady state, and it brings each stage to S = 0 if S is fast. But
% -- it takes S a step late, so the whole step gains lag dt^2 dS/dt too much. The last stage takes that back, with
% --
% --   u <- u - lag dt (2 P^3 - P^4) (J (u - u0) + S(u, t + dt) - S(u, t)),   P = (1 - 2/3 dt J)^-1,
% --
% -- where J is the Jacobian and u0 the start of the step. The factor in P is near 1 for a slow source, which gives
% -- second order. It vanishes for a fast one. With it each method is stable for any decay or oscillation, and a decay
% -- keeps its sign.
% local n = #model.stiff.variables
% local each = n <= 4 and "UNROLL" or "ROLLED"
${tunable("stiff_jacobian", "stiff_jacobian")}

// The variables that S changes. stiff_jacobian gives their rates, and then J as [that variable][any variable].
enum { STIFF = ${n}, LINEARISED = STIFF * (1 + VARIABLES) };
constant int stiff_variable[STIFF] = ${model.stiff.variables};
#define STIFF_TOLERANCE ${single and 1e-5 or 1e-10}
#define EACH_STIFF(k, first) ${each} for (int k = (first); k < STIFF; k++)

// A source can be finite where its derivative is not, as a square root is at 0.
INLINE vreal stiff_slope(const vreal *linearised, int k, int v) {
  const vreal slope = linearised[STIFF + k * VARIABLES + v];
  return NOT_FINITE(slope) ? (vreal)(0) : slope;
}

// An entry of 1 - h J.
INLINE vreal implicit_entry(const vreal *linearised, vreal h, int k, int j) {
  return (real)(k == j) - h * stiff_slope(linearised, k, stiff_variable[j]);
}

// 1 - h J in triangular factors. Row k was exchanged with row pivot[k].
typedef struct {
  vreal a[STIFF][STIFF], pivot[STIFF];
} stiff_factors;

INLINE void exchange(vreal_mask where, vreal *a, vreal *b) {
  const vreal held = *a;
  *a = where ? *b : held, *b = where ? held : *b;
}

INLINE void factor_stiff(const vreal *linearised, vreal h, stiff_factors *lu) {
  EACH_STIFF(k, 0) EACH_STIFF(j, 0) lu->a[k][j] = implicit_entry(linearised, h, k, j);
  EACH_STIFF(k, 0) {
    vreal largest = fabs(lu->a[k][k]), pivot = k;
    EACH_STIFF(i, k + 1) {
      const vreal size = fabs(lu->a[i][k]);
      pivot = size > largest ? (vreal)(i) : pivot, largest = MAX(size, largest);
    }
    EACH_STIFF(i, k + 1) EACH_STIFF(j, 0) exchange(pivot == i, &lu->a[k][j], &lu->a[i][j]);
    lu->pivot[k] = pivot;
    EACH_STIFF(i, k + 1) {
      lu->a[i][k] /= lu->a[k][k];
      EACH_STIFF(j, k + 1) lu->a[i][j] -= lu->a[i][k] * lu->a[k][j];
    }
  }
}

INLINE void solve_stiff(const stiff_factors *lu, vreal *b) {
  EACH_STIFF(k, 0) EACH_STIFF(i, k + 1) exchange(lu->pivot[k] == i, b + k, b + i);
  EACH_STIFF(k, 0) EACH_STIFF(i, k + 1) b[i] -= lu->a[i][k] * b[k];
  EACH_STIFF(back, 0) {
    const int k = STIFF - 1 - back;
    EACH_STIFF(j, k + 1) b[k] -= lu->a[k][j] * b[j];
    b[k] /= lu->a[k][k];
  }
}

// Yields where no mode grows at a rate of 1 / h or more, for which the implicit step would find a false root. The
// variables are eliminated from 1 - h J, the most damped first, and each pivot must be positive. The sign of the
// determinant would not do, since two such modes cancel in it.
INLINE vreal_mask resolves_growth(const vreal *linearised, vreal h) {
  vreal a[STIFF][STIFF];
  vreal_mask resolves = (vreal)(0) == 0;
  EACH_STIFF(k, 0) EACH_STIFF(j, 0) a[k][j] = implicit_entry(linearised, h, k, j);
  EACH_STIFF(round, 0) {
    vreal pivot = -INFINITY, chosen = 0, row[STIFF], column[STIFF];
    EACH_STIFF(k, 0) chosen = a[k][k] > pivot ? (vreal)(k) : chosen, pivot = MAX(a[k][k], pivot);
    resolves &= pivot > 0;
    EACH_STIFF(j, 0) row[j] = column[j] = 0;
    EACH_STIFF(k, 0) EACH_STIFF(j, 0)
      row[j] = chosen == k ? a[k][j] : row[j], column[j] = chosen == k ? a[j][k] : column[j];
    EACH_STIFF(k, 0) EACH_STIFF(j, 0) a[k][j] -= column[k] * (row[j] / pivot);
    EACH_STIFF(k, 0) a[k][k] = chosen == k ? (vreal)(-INFINITY) : a[k][k];
  }
  return resolves;
}

// Newton's change to q, for the step of length h from `start`. Yields where it is within the tolerance, which counts
// the round-off that the other variables bring.
INLINE vreal_mask newton_change(const vreal *linearised, const stiff_factors *lu, const vreal *start, const vreal *q,
                                vreal h, vreal *change) {
  vreal_mask small = (vreal)(0) == 0;
  EACH_STIFF(k, 0) change[k] = (start[k] - q[stiff_variable[k]]) + h * linearised[k];
  solve_stiff(lu, change);
  EACH_STIFF(k, 0) {
    const int own = stiff_variable[k];
    vreal size = fabs(q[own]);
    EACH(v, VARIABLES) size += fabs(h * stiff_slope(linearised, k, v) * q[v]);
    size /= 1 + fabs(h * stiff_slope(linearised, k, own));
    small &= fabs(change[k]) <= STIFF_TOLERANCE * size + (4 * EPSILON * fabs(start[k]) + 64 * TINY);
  }
  return small;
}

// Where q is in bounds, if it must be, and its rates are finite.
INLINE vreal_mask is_sound(const global run_constants *constants, vreal_mask bounded, const vreal *q,
                           const vreal *linearised) {
  vreal_mask sound = !bounded || breach(q, constants) == WR_SOUND;
  EACH_STIFF(k, 0) sound &= !NOT_FINITE(linearised[k]);
  return sound;
}

// Takes the implicit step, by Newton's method. An iterate that is not sound retreats toward the last that was. Where
// the method stalls, or S grows too fast for the step, the step is taken in shorter parts. After a stall the bounds are
// left to the limiter, since S may truly leave them. Yields where it has failed.
//
// Each pass is one iterate for every point. `left` of the step remains, and the present `part` of it began at `start`.
// `converged` says that the last pass's change was small, so this one only checks the result and ends the part.
OUTLINE vreal_mask take_stiff_step(const global run_constants *constants, const vreal *x, vreal t, vreal h, vreal *q) {
  enum { STALL = 200, MOST_PASSES = 4000 };
  vreal start[STIFF], last[STIFF], left = h, part = h, tries = 0;
  vreal_mask bounded = breach(q, constants) == WR_SOUND, going = h > 0, converged = 0;
  EACH_STIFF(k, 0) start[k] = last[k] = q[stiff_variable[k]];
  ROLLED for (int pass = 0; pass < MOST_PASSES; pass++) {
    vreal linearised[LINEARISED], change[STIFF];
    stiff_factors lu;
    stiff_jacobian(constants, q, x, &t, linearised);
    const vreal_mask sound = is_sound(constants, bounded, q, linearised);
    vreal_mask resting = tries == 0;
    EACH_STIFF(k, 0) resting &= linearised[k] == 0;
    // A part ends, and the next starts.
    const vreal_mask ends = going && (converged || resting);
    EACH_STIFF(k, 0) {
      const int v = stiff_variable[k];
      last[k] = sound ? q[v] : last[k];
      q[v] = ends ? last[k] : q[v], start[k] = ends ? last[k] : start[k];
    }
    left = ends ? (resting ? (vreal)(0) : left - part) : left;
    part = ends ? MIN(2 * part, left) : part;
    going &= left > 0 && (sound || tries > 0);
    if (!ANY(going)) break;

    factor_stiff(linearised, part, &lu);
    const vreal_mask moves = going && !ends, stalls = tries >= STALL;
    const vreal_mask fails = moves && (stalls || (sound && !resolves_growth(linearised, part)));
    converged = newton_change(linearised, &lu, start, q, part, change) && moves && sound && !fails;
    EACH_STIFF(k, 0) {
      const int v = stiff_variable[k];
      q[v] = !moves ? q[v] : fails ? start[k] : sound ? q[v] + change[k] : last[k] + (q[v] - last[k]) / 4;
    }
    bounded &= !(fails && stalls), part = fails ? part / 2 : part;
    tries = ends || fails ? (vreal)(0) : tries + 1;
  }
  return left > 0;
}
% if not steady then

// Takes back the lag from q, at the end of the step from `first`. It does not where S grows nearly too fast for the
// step, where q would not be sound, or where J would so amplify round-off as to move a total that S conserves.
OUTLINE void correct_lag(const global run_constants *constants, const vreal *x, vreal t, real dt, const vreal *first,
                         vreal *q) {
  vreal linearised[LINEARISED], change[STIFF], further[STIFF], tried[VARIABLES];
  stiff_factors lu;
  EACH_STIFF(k, 0) change[k] = 0;
%   if model.stiff.unsteady then
  const vreal earlier = t - dt;
  stiff_jacobian(constants, q, x, &earlier, linearised);
  EACH_STIFF(k, 0) change[k] = linearised[k];
%   end
  stiff_jacobian(constants, q, x, &t, linearised);
  vreal size[STIFF];
  vreal_mask safe = (vreal)(0) == 0;
  EACH_STIFF(k, 0) {
%   if model.stiff.unsteady then
    change[k] = linearised[k] - change[k];
%   end
    vreal terms = 0;
    EACH(v, VARIABLES) {
      const vreal term = stiff_slope(linearised, k, v) * (q[v] - first[v]);
      change[k] += term, terms += fabs(term);
    }
    size[k] = fabs(q[stiff_variable[k]]) + fabs(first[stiff_variable[k]]);
    safe &= EPSILON * dt * terms <= STIFF_TOLERANCE * size[k] || size[k] == 0;
  }
  factor_stiff(linearised, dt * ${2 / 3}, &lu);
  solve_stiff(&lu, change);
  EACH_STIFF(k, 0) {
    vreal terms = 0;
    EACH_STIFF(j, 0) terms += fabs(stiff_slope(linearised, k, stiff_variable[j]) * change[j]);
    safe &= dt * dt * terms <= 64 * size[k] || size[k] == 0; // the solves below lose about an epsilon of this
  }
  ROLLED for (int power = 1; power < 3; power++) solve_stiff(&lu, change);
  EACH_STIFF(k, 0) further[k] = change[k];
  solve_stiff(&lu, further);
  safe &= resolves_growth(linearised, 2 * dt);
  EACH(v, VARIABLES) tried[v] = q[v];
  EACH_STIFF(k, 0) {
    tried[stiff_variable[k]] -= ${stages[#stages].lag} * dt * (2 * change[k] - further[k]);
    safe &= !NOT_FINITE(tried[stiff_variable[k]]);
  }
  stiff_jacobian(constants, tried, x, &t, linearised);
  safe = safe && is_sound(constants, safe, tried, linearised);
  EACH(v, VARIABLES) q[v] = safe ? tried[v] : q[v];
}
% end
