% -- The pass that takes a block from its state and its face fluxes to its next stage. It picks the fastest way to
% -- apply each factor's operator.
// Where the update writes.
typedef struct {
  global vreal *next;
  nodal_range *range;
} @stage_output;

// Prefetches one of `parts` equal parts of the values that later blocks will read and write. The operators do so a
// little at a time, since a burst of requests stalls the processor.
INLINE void @fetch_ahead(const @stage_input *in, const global vreal *next, size_t part, int parts) {
  const int count = (@VALUES + parts - 1) / parts;
  FETCH(in->base + @VALUES + part * count, count);
  FETCH(in->state + WR_BLOCKS_AHEAD * @VALUES + part * count, count);
  CLAIM(next + @VALUES + part * count, count);
% if diffusing then
  const int stored = (@NODES * DIFFUSION + parts - 1) / parts;
  FETCH(in->diffusion + WR_BLOCKS_AHEAD * @NODES * DIFFUSION + part * stored, stored);
% end
% if curved then
  const int share = (${geometry_size} + parts - 1) / parts;
  FETCH((const global vreal *)(in->geometry + 1) + part * share, share);
% end
}

// The range of one variable, which stays in registers while that variable is written.
typedef struct {
  vreal low, high, sum;
} @running_range;

INLINE @running_range @begin_variable(void) {
  const @running_range empty = {INFINITY, -INFINITY, -0.0f};
  return empty;
}

INLINE void @write_value(const @stage_input *in, const @stage_output *out, size_t k, vreal divergence,
                         @running_range *seen) {
  const vreal value = out->next[k] = @next_value(in, k, divergence);
  seen->low = MIN(seen->low, value), seen->high = MAX(seen->high, value), seen->sum += value;
}

INLINE void @end_variable(const @stage_output *out, size_t v, const @running_range *seen) {
  out->range->low[v] = seen->low, out->range->high[v] = seen->high, out->range->sum += seen->sum;
}

% -- With one small factor and no Jacobian to divide by, each variable is written as soon as its divergence is known.
% local fused = #factors == 1 and factors[1].written_out and not curved
% local sweeps = along_lines and {} or factors
INLINE void @write_variable(const @stage_input *in, const @stage_output *out, size_t v, vreal undivided[][VARIABLES],
                            vreal missed) {
  @running_range seen = @begin_variable();
  UNROLL_BY(${nodes <= 20 and nodes or 8}) for (size_t i = 0; i < @NODES; i++)
    @write_value(in, out, i * VARIABLES + v, @divided(in->geometry, i, undivided[i][v], missed), &seen);
  @end_variable(out, v, &seen);
}

INLINE void @write_cell(const @stage_input *in, const @stage_output *out, vreal undivided[][VARIABLES]) {
  vreal missed[VARIABLES];
  @find_missed(in->geometry, undivided, missed);
  ROLLED for (size_t v = 0; v < VARIABLES; v++) @write_variable(in, out, v, undivided, missed[v]);
}
% if along_lines then
% include("templates/volume/lines.cl")
% end
% for _, factor in ipairs(sweeps) do
% include("templates/volume/split.cl", { factor = factor })
% include(factor.written_out and "templates/volume/sweep_small.cl" or "templates/volume/sweep.cl",
%   { factor = factor, fused = fused })
% end

// The entries of the operators that are written out, copied to where a work-item reads them fastest.
typedef struct {
% local any = false
% for _, factor in ipairs(sweeps) do if factor.written_out then any = true
  @entry${factor.number} entries${factor.number}[@ENTRIES${factor.number}];
% end end
% if not any then
  int none;
% end
} @operators;

INLINE void @set_up_operators(@operators *operators) {
% for _, factor in ipairs(sweeps) do if factor.written_out then
  ROLLED for (int k = 0; k < @ENTRIES${factor.number}; k++)
    operators->entries${factor.number}[k] = @entries${factor.number}[k];
% end end
}

% if clblast then
enum { @COLUMNS_A_BLOCK = ${nodes // factors[1].nodes} * VARIABLES }; // of CLBlast's operands and products

% include("templates/schedule/pass.cl", { name = "export_operands" })
  @export0(state, ${if_diffusing "diffusion"}geometry, constants, face_fluxes,
           operands + (size_t)at.block * @COLUMNS_A_BLOCK, (size_t)at.blocks * @COLUMNS_A_BLOCK);
}

% end
% include("templates/schedule/pass.cl", { name = "update" })
  const @stage_input in = @STAGE_INPUT(state);
  const @stage_output out = {next, range};
  range->sum = 0;
% if along_lines then
  @update_along_lines(&in, face_fluxes, &out);
% else
  vreal divergence[@NODES][VARIABLES];
%   for _, factor in ipairs(factors) do local f = factor.number
%     if factor.exported then
  for (int i = 0; i < @NODES; i++) {
    const size_t row = i % ${factor.nodes}, slice = i / ${factor.nodes};
    EACH(v, VARIABLES)
      divergence[i][v] = products[(row * at.blocks + at.block) * @COLUMNS_A_BLOCK + slice * VARIABLES + v];
  }
%     elseif factor.written_out then
  @sweep${f}(&in, operators->entries${f}, face_fluxes, &out, divergence);
%     else
  @sweep${f}(&in, face_fluxes, &out, divergence);
%     end
%   end
%   if not fused then
  @write_cell(&in, &out, divergence);
%   end
% end
}
