% -- The limiter of Dzanic (2024, "Methodology" and appendix A). With g the distance inside a bound,
% --
% --   h = g / g(mean) where g >= 0,   h = g / (g(mean) - g) where g < 0,   alpha = max(0, -min h).
% --
% -- That alpha gives g >= 0 everywhere if g is concave. The minimum is sought by a few Newton or gradient steps, so it
% -- may be missed. All the lanes search at once.
% local pairs_count = D * (D + 1) // 2
% include("templates/common/transform.cl", { key = "to_monomial", width = V })

constant uchar @exponent[@NODES][DIMENSION] = ${lattice};
constant real @gauss_x[${#gauss_x}][DIMENSION] = ${gauss_x};
constant real @face_offset[@FACES] = ${tables.pluck(faces, "offset")};

// The polynomial at x. With `all`, its first and second derivatives follow its value in `jet`.
INLINE void @evaluate(vreal modes[][VARIABLES], const vreal *x, bool all, vreal jet[][VARIABLES]) {
  vreal power[DIMENSION][3][${order + 1}]; // [axis][derivative][exponent]
  EACH(a, DIMENSION) {
    power[a][0][0] = 1, power[a][1][0] = power[a][2][0] = 0;
    EACH(k, ${order}) {
      power[a][0][k + 1] = power[a][0][k] * x[a];
      if (all) EACH(n, 2) power[a][n + 1][k + 1] = (real)(k + 1) * power[a][n][k];
    }
  }
% local orders = { { 0, 0, 0 } }
% for a = 1, D do orders[#orders + 1] = { 0, 0, 0 }; orders[#orders][a] = 1 end
% for a = 1, D do for b = 1, a do
%   local o = { 0, 0, 0 }; o[a] = 1; o[b] = o[b] + 1; orders[#orders + 1] = o
% end end
  const int derivative[${#orders}][3] = ${orders};
  EACH(n, ${#orders}) if (all || n == 0) EACH(v, VARIABLES) jet[n][v] = 0;
  ${unroll(nodes <= 16)} for (int i = 0; i < @NODES; i++) EACH(n, ${#orders}) if (all || n == 0) {
    vreal term = 1;
    EACH(a, DIMENSION) term *= power[a][derivative[n][a]][@exponent[i][a]];
    EACH(v, VARIABLES) jet[n][v] += term * modes[i][v];
  }
}

// Shortens a step so that it ends in the cell.
INLINE void @confine(const vreal *x, vreal *step) {
  vreal share = 1;
  EACH(face, @FACES) {
    vreal gap = @face_offset[face], advance = 0;
    EACH(a, DIMENSION) gap -= @face_normal[face][a] * x[a], advance += @face_normal[face][a] * step[a];
    gap = MAX(gap, (vreal)(0));
    share = share * advance > gap + 4 * EPSILON ? gap / advance : share;
  }
  EACH(a, DIMENSION) step[a] *= share;
}

// The projection on the faces that x lies on and that descent would cross. It is applied to J.
INLINE void @project(const vreal *x, vreal *J, vreal P[DIMENSION][DIMENSION]) {
  EACH(a, DIMENSION) EACH(b, DIMENSION) P[a][b] = (real)(a == b);
  ROLLED for (int pass = 0; pass < ${#factors < D and D or 1}; pass++) EACH(face, @FACES) {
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

% for _, bound in ipairs(bounds) do local b = bound.number
INLINE vreal @h${b}(const squeeze *cell, const vreal *d, vreal theta) {
%   if bound.gradient then
  const vreal g = cell->room[${b}] - theta * (use${b}(d) + cell->use_margin[${b}]);
%   else
  vreal unused[1 + VARIABLES];
  const vreal g = slack${b}(cell, d, theta, unused);
%   end
  const vreal h = g / (cell->room[${b}] - MIN(g, (vreal)(0)));
  return h == h ? h : g == 0 ? (vreal)(0) : (vreal)(-1);
}

OUTLINE vreal @h${b}_at(const squeeze *cell, vreal modes[][VARIABLES], vreal theta, const vreal *x,
    const vreal *step) {
  vreal moved[DIMENSION], d[1][VARIABLES];
  EACH(a, DIMENSION) moved[a] = x[a] + step[a];
  @evaluate(modes, moved, false, d);
  return @h${b}(cell, d[0], theta);
}

// The least h of bound ${b} in a cell that is already squeezed by theta.
OUTLINE vreal @minimise${b}(const squeeze *cell, vreal d[][VARIABLES], vreal modes[][VARIABLES],
                            vreal_mask active, vreal theta) {
  // Start from the best of the nodes and of the Gauss points, which lie between them.
  vreal h = INFINITY, x[DIMENSION], origin[DIMENSION], correction = 0;
  EACH(a, DIMENSION) x[a] = origin[a] = 0;
  ROLLED for (int i = 0; i < @NODES + ${#gauss_x}; i++) {
    vreal seed[DIMENSION];
    EACH(a, DIMENSION) seed[a] = i < @NODES ? @node_x[i][a] : @gauss_x[i - @NODES][a];
    const vreal here = i < @NODES ? @h${b}(cell, d[i], theta) : @h${b}_at(cell, modes, theta, origin, seed);
    EACH(a, DIMENSION) x[a] = here < h || i == 0 ? seed[a] : x[a];
    h = MIN(here, h);
  }
  vreal least = h;
  ROLLED for (int iteration = 0; iteration < ${iterations}; iteration++) {
    vreal jet[${1 + D + pairs_count}][VARIABLES], g[${1 + D + pairs_count}];
    @evaluate(modes, x, true, jet);
    EACH(n, ${1 + D + pairs_count}) EACH(v, VARIABLES)
      jet[n][v] = theta * jet[n][v] + (n ? (vreal)(0) : cell->mean[v]);
    constraint${bound.constraint}_jet(jet[0], jet[1], jet[1 + DIMENSION], g);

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
    active = active && steepness > 0 && steepness < INFINITY;

    vreal_mask settled = @newton_step(H, J, P, step);
    @confine(x, step);
    vreal next = @h${b}_at(cell, modes, theta, x, step);
    settled = !active || (settled && (next < h || steepness < ${single and 1e-3 or 1e-7}));

    // Elsewhere, steepest descent with Armijo's backtracking.
    real beta = ${2 / (order + 1)};
    ROLLED for (int trial = 0; trial < 5 && ANY(!settled); trial++, beta /= 2) {
      vreal descent[DIMENSION], gain = 0;
      EACH(a, DIMENSION) descent[a] = -beta * J[a] / steepness;
      @confine(x, descent);
      EACH(a, DIMENSION) gain += J[a] * descent[a], step[a] = settled ? step[a] : descent[a];
      next = settled ? next : @h${b}_at(cell, modes, theta, x, descent);
      settled |= next <= h + gain / 2;
    }

    vreal length = 0;
    EACH(a, DIMENSION) length += step[a] * step[a], x[a] = active ? x[a] + step[a] : x[a];
    correction = active ? steepness * sqrt(length) : 0;
    h = active ? next : h;
    least = MIN(h, least);
  }
  return least - correction;
}

% end
INLINE vreal @newton(const global run_constants *constants, const squeeze *cell, vreal d[][VARIABLES],
                     vreal hull[][VARIABLES],
                     vreal_mask unsure, vreal proven, vreal theta, vreal *search) {
  vreal modes[@NODES][VARIABLES];
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) modes[i][v] = d[i][v];
  @to_monomial(constants, modes);
  *search = unsure ? (vreal)(SEARCHED) : (vreal)(NOT_SEARCHED);
  // The bounds are taken in sequence. One that the hull keeps needs no search.
% for _, bound in ipairs(bounds) do
  {
    vreal_mask open = 0;
    for (int i = 0; i < @NODES; i++) open |= @h${bound.number}(cell, hull[i], theta) < 0;
%   if not bound.gradient then
    open |= proven < theta;
%   end
    open = open && unsure && theta > 0;
    if (ANY(open)) {
      const vreal h = @minimise${bound.number}(cell, d, modes, open, theta);
      theta = open && h < 0 ? theta * MAX(1 + h, (vreal)(0)) : theta;
    }
  }
% end
  // h gives enough limiting only for concave constraints. For others the nodes may need more.
  return @reach_nodes(cell, d, theta);
}
