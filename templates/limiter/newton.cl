% -- The limiter of Dzanic (2024, "Methodology" and appendix A). With g the distance inside a bound,
% --
% --   h = g / g(mean) where g >= 0,   h = g / (g(mean) - g) where g < 0,   alpha = max(0, -min h).
% --
% -- That alpha gives g >= 0 everywhere if g is concave. The minimum is sought by a few Newton or gradient steps, so it
% -- may be missed. All the lanes, or all the cells of a tile, search at once. `d` and `hull` are a work-item's own
% -- deviations and Bernstein coefficients.
% local pairs_count = D * (D + 1) // 2
% include("templates/limiter/monomials.cl")

constant real @gauss_x[${#gauss_x}][DIMENSION] = ${gauss_x};
#define @SEED(i) ((i) < @NODES ? @node_x[i] : @gauss_x[(i) - @NODES])
constant real @face_offset[@FACES] = ${tables.pluck(faces, "offset")};

// The greatest share of a step, up to the given one, that ends in the cell.
INLINE vreal @confine(const vreal *x, const vreal *step, vreal share) {
  vreal whole = 1; // the share is a fraction until the end
  EACH(face, @FACES) {
    vreal gap = @face_offset[face], advance = -0.0f;
    EACH(a, DIMENSION) if (@face_normal[face][a] != 0)
      gap -= @face_normal[face][a] * x[a], advance += @face_normal[face][a] * step[a];
    gap = MAX(gap, (vreal)(0));
    const vreal_mask crosses = share * advance > (gap + 4 * EPSILON) * whole;
    share = crosses ? gap : share, whole = crosses ? advance : whole;
  }
  return share / whole;
}

// The projection on the faces that x lies on and that descent would cross. It is applied to J.
INLINE void @project(const vreal *x, vreal *J, vreal P[DIMENSION][DIMENSION]) {
  EACH(a, DIMENSION) EACH(b, DIMENSION) P[a][b] = (real)(a == b);
% if #factors == D then
  EACH(a, DIMENSION) {
    const vreal_mask blocked = fabs(x[a]) > 1 - 64 * EPSILON && x[a] * J[a] < 0;
    J[a] = blocked ? 0 : J[a], P[a][a] = blocked ? 0 : P[a][a];
  }
% else
  ROLLED for (int pass = 0; pass < DIMENSION; pass++) EACH(face, @FACES) {
    vreal gap = @face_offset[face], m[DIMENSION], square = 0, along = 0;
    EACH(a, DIMENSION) {
      gap -= @face_normal[face][a] * x[a];
      m[a] = 0;
      EACH(b, DIMENSION) m[a] += P[a][b] * @face_normal[face][b];
      square += m[a] * m[a];
      along += m[a] * J[a];
    }
    const vreal weight = gap < 64 * EPSILON && along < 0 && square > 0.125f ? 1 / square : 0;
    EACH(a, DIMENSION) {
      J[a] -= weight * along * m[a];
      EACH(b, DIMENSION) P[a][b] -= weight * m[a] * m[b];
    }
  }
% end
}

// Newton's step within the range of P, by an unrolled LDL' solve. Yields where the Hessian H, given
// as its lower triangle, is positive definite there.
INLINE vreal_mask @newton_step(const vreal *H, const vreal *J, vreal P[DIMENSION][DIMENSION], vreal *step) {
  vreal PH[DIMENSION][DIMENSION], L[DIMENSION][DIMENSION], diagonal[DIMENSION], y[DIMENSION];
  EACH(a, DIMENSION) EACH(b, DIMENSION) {
    PH[a][b] = 0;
    EACH(c, DIMENSION) PH[a][b] += P[a][c] * H[MAX(b, c) * (MAX(b, c) + 1) / 2 + MIN(b, c)];
  }
  // The matrix is I - P + P H P.
  vreal_mask indefinite = 0;
  EACH(a, DIMENSION) {
    y[a] = -J[a];
    EACH(b, DIMENSION) if (b <= a) {
      vreal entry = (real)(a == b) - P[a][b];
      EACH(c, DIMENSION) entry += PH[a][c] * P[c][b];
      EACH(c, DIMENSION) if (c < b) entry -= L[a][c] * L[b][c] * diagonal[c];
      if (b == a) diagonal[a] = entry;
      else L[a][b] = entry / diagonal[b], y[a] -= L[a][b] * y[b];
    }
    indefinite |= !(diagonal[a] > 64 * EPSILON);
  }
  EACH(k, DIMENSION) {
    const int a = DIMENSION - 1 - k;
    step[a] = y[a] / diagonal[a];
    EACH(c, DIMENSION) if (c > a) step[a] -= L[c][a] * step[c];
  }
  return !indefinite;
}

// h, from the distances inside a bound here and at the mean.
INLINE vreal @functional(vreal g, vreal at_mean) {
  const vreal h = g / (at_mean - MIN(g, (vreal)(0)));
  return h == h ? h : g == 0 ? (vreal)(0) : (vreal)(-1);
}

// A search has converged when its correction is this small beside alpha.
#define @CONVERGED ${tolerance / 10}

% for _, bound in ipairs(bounds) do local b = bound.number
// g, or minus infinity where it is undefined.
INLINE vreal @g${b}(const squeeze *cell, const vreal *d, vreal theta) {
  const vreal g = slack${b}(cell, d, theta);
  return MAX(g, (vreal)(-INFINITY));
}

INLINE vreal @h${b}_along(const work_item at, const squeeze *cell, CELL_SPACE vreal modes[][VARIABLES], vreal theta,
                          const vreal *x, const vreal *step, vreal share) {
  vreal moved[DIMENSION], d[1][VARIABLES];
  EACH(a, DIMENSION) moved[a] = x[a] + share * step[a];
  @evaluate(at, modes, moved, false, d);
  return @functional(@g${b}(cell, d[0], theta), cell->room[${b}]);
}

// Puts x at the best of the nodes and of the Gauss points, which lie between them. Returns h there.
INLINE vreal @start${b}(const work_item at, const squeeze *cell, vreal d[][VARIABLES],
                        CELL_SPACE vreal modes[][VARIABLES], vreal theta, vreal *x) {
  vreal lowest = INFINITY;
  EACH(a, DIMENSION) x[a] = @node_x[0][a];
%   if gpu then
  int best = 0;
%   end
  ${unroll(nodes * V <= 16 and not gpu)} @EACH_OWN(i, @NODES + ${#gauss_x}) {
    vreal seed[DIMENSION], value[VARIABLES];
    EACH(a, DIMENSION) seed[a] = @SEED(i)[a];
    if (i < @NODES) EACH(v, VARIABLES) value[v] = d[@HELD(i)][v];
    else @evaluate_alone(modes, seed, value);
    const vreal here = @g${b}(cell, value, theta);
%   if gpu then
    best = here < lowest ? i : best;
%   else
    EACH(a, DIMENSION) x[a] = here < lowest ? seed[a] : x[a];
%   end
    lowest = MIN(here, lowest);
  }
%   if gpu then
  const @vote own = {lowest, 0, best}, all = @poll(at, modes, own);
  lowest = all.least;
  EACH(a, DIMENSION) x[a] = @SEED(all.tag)[a];
%   end
  return @functional(lowest, cell->room[${b}]);
}

// The least h of bound ${b} in a cell that is already squeezed by theta.
OUTLINE vreal @minimise${b}(const work_item at, const squeeze *cell, vreal d[][VARIABLES],
                            CELL_SPACE vreal modes[][VARIABLES], vreal_mask active, vreal theta) {
  vreal x[DIMENSION], h = @start${b}(at, cell, d, modes, theta, x), least = h, correction = 0;
  ROLLED for (int iteration = 0, more = ${iterations} > 0; more;
              more = @any_cell(at, active) && ++iteration < ${iterations}) {
    vreal jet[@JET][VARIABLES], g[@JET];
    @evaluate(at, modes, x, true, jet);
    EACH(n, @JET) EACH(v, VARIABLES)
      jet[n][v] = theta * jet[n][v] + (n ? (vreal)(0) : cell->mean[v]);
%   if bound.entry then
    EACH(n, @JET) g[n] = jet[n][${bound.variable}];
%   elseif gpu then
    // The whole jet would not fit in the registers. g's second derivatives are linear in the state's, so those are
    // added afterwards, from the tile.
    vreal none[${pairs_count} * VARIABLES] = {0}, gradient[1 + VARIABLES];
    constraint${bound.constraint}_jet(jet[0], jet[1], none, g);
    constraint${bound.constraint}(jet[0], gradient);
    ROLLED for (int v = 0; v < VARIABLES; v++) {
      vreal factor = 0;
      EACH(w, VARIABLES) factor = w == v ? theta * gradient[1 + w] : factor;
      EACH(n, @JET) if (n > DIMENSION) g[n] += factor * modes[@NODES + n][v];
    }
%   else
    constraint${bound.constraint}_jet(jet[0], jet[1], jet[1 + DIMENSION], g);
%   end

    // The gradient J and the Hessian H of h, by the chain rule.
    const vreal outside = 1 + MIN(h, (vreal)(0)), slope = ${bound.sign} * outside / cell->room[${b}];
    vreal J[DIMENSION], H[${pairs_count}], P[DIMENSION][DIMENSION], step[DIMENSION], steepness = 0;
    EACH(a, DIMENSION) {
      J[a] = outside * slope * g[1 + a];
      EACH(c, DIMENSION) if (c <= a)
        H[a * (a + 1) / 2 + c] = outside * (slope * g[1 + DIMENSION + a * (a + 1) / 2 + c] +
                                            (h < 0 ? 2 * (slope * g[1 + a]) * (slope * g[1 + c]) : 0));
    }
    @project(x, J, P);
    EACH(a, DIMENSION) steepness += J[a] * J[a];
    steepness = sqrt(steepness);
    // At a minimum there is nothing left to gain or to correct.
    const vreal_mask moving = steepness > 0 && steepness < INFINITY;
    correction = active && !moving ? 0 : correction, active = active && moving;
    if (!@any_cell(at, active)) break;

    vreal_mask settled = @newton_step(H, J, P, step);
    vreal share = @confine(x, step, 1), next = @h${b}_along(at, cell, modes, theta, x, step, share);
    settled = !active || (settled && (next < h || steepness < ${single and 1e-3 or 1e-7}));
    const vreal_mask by_newton = settled;

    // Elsewhere, steepest descent with Armijo's backtracking.
    if (@any_cell(at, !settled)) {
      EACH(a, DIMENSION) step[a] = settled ? step[a] : -J[a] / steepness;
      real beta = ${2 / (order + 1)};
      const vreal furthest = @confine(x, step, beta);
      ROLLED for (int trial = 0, more = @any_cell(at, !settled); more; more = @any_cell(at, !settled) && ++trial < 5) {
        share = settled ? share : MIN(furthest, (vreal)(beta)), beta /= 2;
        const vreal tried = @h${b}_along(at, cell, modes, theta, x, step, share);
        next = settled ? next : tried;
        settled |= next <= h - share * steepness / 2;
      }
    }

    vreal length = -0.0f;
    EACH(a, DIMENSION) length += step[a] * step[a], x[a] = active ? x[a] + share * step[a] : x[a];
    correction = active ? steepness * share * sqrt(length) : correction;
    h = active ? next : h;
    least = MIN(h, least);
    active = active && !(by_newton && share == 1 && correction < @CONVERGED * fabs(least));
  }
  return least - correction;
}

% end
// Returns a theta, up to the given one. h gives enough limiting only for concave constraints, so for others the nodes
// may need more. `modes` is scratch.
INLINE vreal @newton(const work_item at, const global run_constants *constants, const squeeze *cell,
                     vreal d[][VARIABLES], vreal hull[][VARIABLES], CELL_SPACE vreal modes[][VARIABLES], vreal theta,
                     vreal *search) {
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) modes[i][v] = d[@HELD(i)][v];
  @to_monomial(at, constants, modes);
  // The bounds are taken in sequence. One that the hull keeps needs no search, unless it may assume one that does.
  vreal_mask searched = 0;
% for _, bound in ipairs(bounds) do
  {
    vreal_mask open = ${bound.gradient and 0 or "searched"};
    @EACH_OWN_NODE(i) open |= !(slack${bound.number}(cell, hull[@HELD(i)], theta) >= 0);
    open = @cell_has(at, open) && theta > 0;
    if (@any_cell(at, open)) {
      const vreal h = @minimise${bound.number}(at, cell, d, modes, open, theta);
      theta = open && h < 0 ? theta * MAX(1 + h, (vreal)(0)) : theta;
    }
    searched |= open;
  }
% end
  *search = searched ? (vreal)(SEARCHED) : (vreal)(NOT_SEARCHED);
  return theta;
}
