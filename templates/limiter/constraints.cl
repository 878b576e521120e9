% -- The admissible set: lower_k <= g_k(q) <= upper_k for each constraint k, with < for a strict one.
% -- Each function gives g_k and then its gradient. Each `_range` gives a proven lower and upper bound on g_k over a
% -- box of states: see lua/weir/enclosure.lua.
#define TINY (2 * ${single and "FLT" or "DBL"}_MIN) // more than an operation can lose by underflow
#define ROUNDING {EPSILON, TINY, ${single and 1 or 0}}
% for k = 0, #model.constraints - 1 do
${traced("constraint" .. k, "constraint" .. k)}

${traced("constraint" .. k .. "_range", "constraint" .. k .. "_range")}

%   if limiter == "newton" then
${traced("constraint" .. k .. "_jet", "constraint" .. k .. "_jet")}

%   end
% end
// The first constraint that a state breaks, as a kind of fault.
INLINE vreal breach(const vreal *q, const global run_constants *constants) {
  vreal fault = WR_SOUND, g[1 + VARIABLES];
% for k = #model.constraints - 1, 0, -1 do
%   local within = model.constraints[k + 1].strict and "<" or "<="
  constraint${k}(q, g);
  fault = constants->levels[${k}].bound.lower ${within} g[0] && g[0] ${within} constants->levels[${k}].bound.upper
      ? fault : (vreal)(WR_OUT_OF_BOUNDS + ${k});
% end
  return fault;
}

// What the limiter made of a block. theta = 1 - alpha is the share of each deviation from the mean that it kept.
enum { NOT_SEARCHED, SEARCHED, BUDGET_EXHAUSTED };
typedef struct {
  vreal theta, fault, search;
} limiter_outcome;

INLINE limiter_outcome begin_outcome(const nodal_range *range) {
  const vreal fault = NOT_FINITE(range->sum) ? (vreal)(WR_NOT_FINITE) : (vreal)(WR_SOUND);
  const limiter_outcome outcome = {1, fault, NOT_SEARCHED};
  return outcome;
}

INLINE void note_outcome(work_report *report, const stage_info *stage, int slot, vreal live,
                         const limiter_outcome *outcome) {
  note_count(report, WR_LIMITED, outcome->theta < 1, live);
  note_count(report, WR_SEARCHED, outcome->search >= SEARCHED, live);
  note_count(report, WR_EXHAUSTED, outcome->search == BUDGET_EXHAUSTED, live);
% if terms.linear then
  // Linear terms are defined for any state, so only the means that the step leaves must be in bounds.
  if (!stage->last) return;
% end
  note_fault(report, outcome->fault, slot, stage->number);
}
