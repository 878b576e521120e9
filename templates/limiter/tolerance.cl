% -- When a certified search may stop (docs/limiter.md, "What certified promises"):
% --
% --   alpha <= (1 + tolerance) alpha* + 1e-6,   where alpha = 1 - theta.
% --
% -- `seen` is the least theta that any true value has needed, so 1 - seen is a lower bound on alpha*.
// While every value seen is this far CLEAR of the bounds, only a theta of 1 will do, so that a safe cell is left alone.
#define @CLEAR ${1 + 2 ^ -18}
// After that a search has a FINE absolute tolerance. Once it has run out of PATIENCE, it settles for the contract's.
#define @FINE ${(single or #nonlinear_bounds > 0) and 5e-7 or 1e-9}
#define @COARSE ${9e-7}
#define @ALLOWANCE(seen, absolute) ((seen) < @CLEAR || (absolute) > ${1e-6} ? (absolute) : 0 * (absolute))
// The least theta that is within the tolerance.
#define @ENOUGH(seen, absolute) (1 - (${1 + 0.9 * tolerance} * (1 - MIN(seen, 1)) + @ALLOWANCE(seen, absolute)))
enum { @DEPTH = ${search_depth}, @PATIENCE = 128, @BUDGET = ${D == 3 and 1 << 17 or 1 << 15} };

// Past its budget of cuts, a search settles for ever less.
INLINE void @loosen(int cuts, real *absolute, real *search) {
  if (cuts == @PATIENCE) *absolute = @COARSE;
  if (cuts >= @BUDGET && cuts % (@BUDGET / 32) == 0) *absolute *= 4, *search = BUDGET_EXHAUSTED;
}

// Bending is what lifts coefficients off the polynomial.
#define @BEND(before, here, after) (((before) - (here)) + ((after) - (here)))

// A cut is made at a peak, but not so near an end that the longer part hardly shrinks.
#define @TEMPERED(at) MIN(MAX(at, 0.25f), 0.75f)
