% -- When a certified search may stop (docs/limiter.md, "What certified promises"):
% --
% --   alpha <= (1 + tolerance) alpha* + 1e-6,   where alpha = 1 - theta.
% --
% -- `seen` is the least theta that any true value has needed, so 1 - seen is a lower bound on alpha*.
// While every value seen is this far CLEAR of the bounds, only a theta of 1 will do, so that a safe cell is left alone.
#define @CLEAR ${1 + 2 ^ -18}
// After that a search has a FINE absolute tolerance. A long one settles for the contract's.
#define @FINE ${(single or #nonlinear_bounds > 0) and 5e-7 or 1e-9}
#define @ALLOWANCE(seen, absolute) ((seen) < @CLEAR || (absolute) > ${1e-6} ? (absolute) : 0 * (absolute))
// The least theta that is within the tolerance.
#define @ENOUGH(seen, absolute) (1 - (${1 + 0.9 * tolerance} * (1 - MIN(seen, (real)1)) + @ALLOWANCE(seen, absolute)))
enum { @DEPTH = ${search_depth}, @BUDGET = ${D == 3 and 1 << 17 or 1 << 15} };

// Past its budget of halvings, a search settles for ever less.
INLINE void @loosen(int halvings, real *absolute, real *search) {
  if (halvings == 128) *absolute = ${9e-7};
  if (halvings >= @BUDGET && halvings % (@BUDGET / 32) == 0) *absolute *= 4, *search = BUDGET_EXHAUSTED;
}

// The round-off in a coefficient's distance along a normal. A bend below it is not worth a halving.
INLINE real @noise_along(const squeeze_one *cell, const real *normal, bool linear) {
  real noise = 0;
  EACH(v, VARIABLES)
    noise += fabs(normal[v]) * ((linear ? 0 : cell->fixed[v] / 8) + cell->scaled[v] * (1 / @SCALED_EPSILONS));
  return noise;
}

// Bending is what lifts coefficients off the polynomial, so a patch is halved along the edge on which they bend most.
#define @BEND(before, here, after) (((before) - (here)) + ((after) - (here)))
