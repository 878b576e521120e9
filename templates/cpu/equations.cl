% -- From a block's state and the fluxes through its faces to its next stage, by one work-item.
// Asks for one of `parts` equal parts of the values that a later block will read from two states and write to a
// third. The sweeps do so a little at a time, since a burst of requests stalls the processor.
INLINE void @fetch(const global vreal *const *ahead, size_t part, int parts) {
  const int count = (@NODES * VARIABLES + parts - 1) / parts;
  EACH(k, 2) FETCH(ahead[k] + part * count, count);
  CLAIM(ahead[2] + part * count, count);
}

% if factors[1].dimension == 1 and not curved and not factors[1].to_points then
% include("templates/cpu/lines.cl")
% return end
typedef struct {
  const global vreal *start;
  global vreal *u;
  real dt, share;
  extent *box;
} @goal;

// Writes one variable of the next stage, so that its extent stays in registers.
INLINE void @finish(const @goal *goal, const global vreal *q, size_t v, vreal loss[][VARIABLES]) {
  vreal low = INFINITY, high = -INFINITY, total = -0.0f;
  _Pragma("unroll ${N <= 20 and N or 8}") for (size_t i = 0; i < @NODES; i++) {
    const size_t k = i * VARIABLES + v;
    const vreal next = goal->u[k] = next_stage(goal->start[k], q[k], loss[i][v], goal->dt, goal->share);
    low = MIN(low, next), high = MAX(high, next), total += next;
  }
  goal->box->low[v] = low, goal->box->high[v] = high, goal->box->sum += total;
}

% local fused
% for _, factor in ipairs(factors) do
%   local exported = clblast and factor.dimension > 1
%   local split = require("weir.codegen.symmetry").split(factor, order, not exported)
%   factor.small = not exported and factor.nodes <= (wide and 15 or 10)
%   fused = factor.small and #factors == 1 and not curved and not model.programs.source
% include("templates/cpu/split.cl", { factor = factor, split = split })

% include(factor.small and "templates/cpu/sweep_small.cl" or "templates/cpu/sweep.cl",
%   { factor = factor, split = split, exported = exported, fused = fused })

% end
// What a work-item sets up once.
typedef struct {
% for _, factor in ipairs(factors) do
  @entry${factor.number} entries${factor.number}[${factor.entries or 1}];
% end
} @operators;

INLINE void @set_up(@operators *operators) {
% for _, factor in ipairs(factors) do if factor.small then
  ROLLED for (int k = 0; k < ${factor.entries}; k++)
    operators->entries${factor.number}[k] = @entries${factor.number}[k];
% end end
}

// Writes the next stage and its extent. With CLBlast, `product` is where this block's part of the product is.
INLINE void @advance(const @operators *operators, const global vreal *start, const global vreal *q,
                     const global vreal *geometry, const global real *levels, const global vreal *const *ahead,
                     @fluxes *out, ${clblast and "const global vreal *product, size_t row, " or ""}real time,
                     real dt, real share, global vreal *u, extent *box) {
  const @goal goal = {start, u, dt, share, box};
  vreal loss[@NODES][VARIABLES];
  box->sum = 0;
% if clblast then local n = factors[1].nodes
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) loss[i][v] = product[i % ${n} * row + i / ${n} * VARIABLES + v];
% end
% for f = clblast and 1 or 0, #factors - 1 do
  @sweep${f}(operators->entries${f}, q, geometry, levels, ahead, out->area, out->across,
      loss${fused and ", &goal" or ""});
% end
  @complete(q, geometry, time, loss);

% if not fused then
  ROLLED for (size_t v = 0; v < VARIABLES; v++) @finish(&goal, q, v, loss);
% end
}
