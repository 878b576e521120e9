% -- A polynomial and its derivatives at any point, from its coefficients in the monomial basis.
% local orders = { { 0, 0, 0 } }
% for a = 1, D do orders[#orders + 1] = { 0, 0, 0 }; orders[#orders][a] = 1 end
% for a = 1, D do for b = 1, a do
%   local o = { 0, 0, 0 }; o[a] = 1; o[b] = o[b] + 1; orders[#orders + 1] = o
% end end
% include("templates/common/transform.cl", { key = "to_monomial", width = V })

constant uchar @exponent[@NODES][DIMENSION] = ${lattice};
// A jet is a value, its first derivatives and then its second ones. These are their orders along the axes.
enum { @JET = ${#orders} };
constant uchar @derivative[@JET][3] = ${orders};

% if gpu then
// Entry n of the jet of monomial i. A table of powers would have to be in memory.
INLINE real @monomial(const real *x, int i, int n) {
  real term = 1;
  EACH(a, DIMENSION) {
    const int exponent = @exponent[i][a], lowered = exponent - @derivative[n][a];
    ROLLED for (int k = 0; k < exponent; k++) term *= k < lowered ? x[a] : k + 1;
    if (lowered < 0) term = 0;
  }
  return term;
}

// The value at a point of the work-item's own.
INLINE void @evaluate_alone(local real modes[][VARIABLES], const real *x, real *value) {
  EACH(v, VARIABLES) value[v] = 0;
  ROLLED for (int i = 0; i < @NODES; i++) {
    const real term = @monomial(x, i, 0);
    EACH(v, VARIABLES) value[v] += term * modes[i][v];
  }
}

// The value at a point that the cell's work-items agree on, or with `all` the whole jet. Each sums some terms of one
// entry. `modes` are in the tile, whose spare room takes those sums.
INLINE void @evaluate(const work_item at, local real modes[][VARIABLES], const real *x, bool all,
                      real jet[][VARIABLES]) {
  local real *sums = (local real *)modes + @VALUES;
  const int width = (all ? @JET : 1) * VARIABLES, parts = MAX(@ITEMS_PER_CELL / width, 1);
  // The barrier is here, and not at the end, so that the jet can still be read from the tile.
  SYNCHRONISE;
  @EACH_OWN(k, parts * width) {
    real sum = 0;
    ROLLED for (int i = k / width; i < @NODES; i += parts)
      sum += @monomial(x, i, k % width / VARIABLES) * modes[i][k % VARIABLES];
    sums[k] = sum;
  }
  @fold_rows(at, sums, parts, width, true);
  EACH(n, @JET) if (all || n == 0) EACH(v, VARIABLES) jet[n][v] = sums[n * VARIABLES + v];
}
% else
// The value at x, or with `all` the whole jet.
INLINE void @find_jet(vreal modes[][VARIABLES], const vreal *x, bool all, vreal jet[][VARIABLES]) {
  vreal power[DIMENSION][3][${order + 1}]; // [axis][derivative][exponent]
  EACH(a, DIMENSION) {
    power[a][0][0] = 1, power[a][1][0] = power[a][2][0] = 0;
    EACH(k, ${order}) {
      power[a][0][k + 1] = power[a][0][k] * x[a];
      if (all) EACH(n, 2) power[a][n + 1][k + 1] = (real)(k + 1) * power[a][n][k];
    }
  }
  EACH(n, @JET) if (all || n == 0) EACH(v, VARIABLES) jet[n][v] = -0.0f;
  ${unroll(nodes <= 16)} for (int i = 0; i < @NODES; i++) EACH(n, @JET) if (all || n == 0) {
    vreal term = 1;
%   if nodes <= 16 then
    bool vanishes = false;
    EACH(a, DIMENSION) vanishes |= @derivative[n][a] > @exponent[i][a];
    if (vanishes) continue;
%   end
    EACH(a, DIMENSION) term *= power[a][@derivative[n][a]][@exponent[i][a]];
    EACH(v, VARIABLES) jet[n][v] += term * modes[i][v];
  }
}

${nodes * V <= 16 and "INLINE" or "OUTLINE"} void @evaluate_alone(vreal modes[][VARIABLES],
    const vreal *x, vreal *value) {
  @find_jet(modes, x, false, (vreal (*)[VARIABLES])value);
}

INLINE void @evaluate(const work_item at, vreal modes[][VARIABLES], const vreal *x, bool all, vreal jet[][VARIABLES]) {
  if (all) @find_jet(modes, x, true, jet);
  else @evaluate_alone(modes, x, jet[0]);
}
% end
