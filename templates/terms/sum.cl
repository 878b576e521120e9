% -- The sum of the terms. Every schedule and every fast path takes the equations from these functions alone.
% -- A term's hook `<term>_<hook>` has the same parameters as `total_<hook>` here.
// An `axis` of 0 or more promises that n lies along that axis, which a term may use to leave out zeros.
enum { ANY_AXIS = -1 };

INLINE void add_part(int count, const vreal *part, bool first, vreal *sum) {
  EACH(k, VARIABLES) if (k < count) sum[k] = first ? part[k] : sum[k] + part[k];
}

// The flux along n, which need not be a unit vector.
INLINE void total_flux(int axis, const vreal *q, const vreal *n, const vreal *x, vreal *out) {
  vreal part[VARIABLES];
% for i, term in ipairs(terms.with.flux) do
  ${term}_flux(axis, q, n, x, part);
  add_part(VARIABLES, part, ${i == 1}, out);
% end
}

// The numerical flux from left to right along the unit vector n. For `excess`, see src/layout/excess.h.
INLINE void total_riemann(int axis, const vreal *left, const vreal *right, const vreal *n, const vreal *x,
                          const vreal *excess, vreal *out) {
  vreal part[VARIABLES];
% for i, term in ipairs(terms.with.riemann) do
  ${term}_riemann(axis, left, right, n, x, excess, part);
  add_part(VARIABLES, part, ${i == 1}, out);
% end
}

// The fastest signal, either way, along the unit vector n.
INLINE void total_wavespeed(int axis, const vreal *q, const vreal *n, const vreal *x, vreal *out) {
  vreal part;
% for i, term in ipairs(terms.with.wavespeed) do
  ${term}_wavespeed(axis, q, n, x, &part);
  add_part(1, &part, ${i == 1}, out);
% end
}
% if has_sources then

// The rate at which each variable is made.
INLINE void total_source(const global run_constants *constants, const vreal *q, const vreal *x, const vreal *t,
                         vreal *out) {
  vreal part[VARIABLES];
  EACH(v, VARIABLES) out[v] = -0.0f;
%   for _, term in ipairs(terms.with.source) do
  ${term}_source(constants, q, x, t, part);
  add_part(VARIABLES, part, false, out);
%   end
}
% end
% if #terms.with.source_rate > 0 then

// One over the time in which the sources change the state.
INLINE void total_source_rate(const global run_constants *constants, const vreal *q, const vreal *x, const vreal *t,
                              vreal *out) {
  vreal part;
%   for i, term in ipairs(terms.with.source_rate) do
  ${term}_source_rate(constants, q, x, t, &part);
  add_part(1, &part, ${i == 1}, out);
%   end
}
% end
