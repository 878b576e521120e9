% -- From the divergence of the flux to the next stage. Every way of finding the divergence ends in @next_value, the
% -- subcells' too.
// What a stage reads in one block.
typedef struct {
  const global vreal *base;
  const STATE_SPACE vreal *state;
  @GEOMETRY *geometry;
  const global run_constants *constants;
% if has_sources then
  const GAIN_SPACE vreal *gain;
% end
% if diffusing then
  const global vreal *diffusion;
% end
  block_step dt;
  real share;
  bool from_base; // the state is the base
} @stage_input;

// Gathers them in a pass that reads those fields.
#define @STAGE_INPUT(state) \
  {base, state, geometry, constants, ${has_sources and "gain, " or ""}${if_diffusing "diffusion"}STAGE_DT, \
   stage.share, stage.base == stage.from}

// Value k of the next stage, as [node][variable].
INLINE vreal @next_value(const @stage_input *in, size_t k, vreal divergence) {
% if has_sources then
  const vreal loss = divergence - in->gain[k];
% else
  const vreal loss = divergence;
% end
  const vreal base = ${gpu and "in->from_base ? in->state[k] : " or ""}in->base[k];
  return next_stage(base, in->state[k], loss, in->dt, in->share);
}
% if not nodal_mean then

// On a curved cell the operators give the divergence times the Jacobian. Dividing by the Jacobian at the nodes misses
// the exact mean a little: by the sum over the nodes of this, times the undivided value.
INLINE vreal @mean_gap(@GEOMETRY *geometry, int i) {
  return @weight[i] * geometry->inverse_volume - geometry->mean_weight[i] * geometry->inverse_jacobian[i];
}
% end

// The divergence at a node, with what the mean `missed` restored as a constant.
INLINE vreal @divided(@GEOMETRY *geometry, int i, vreal undivided, vreal missed) {
% if not curved then
  return undivided; // the metric of an affine cell is divided already
% elseif nodal_mean then
  return undivided * geometry->inverse_jacobian[i];
% else
  return undivided * geometry->inverse_jacobian[i] + missed;
% end
}

// What the mean misses of each variable, for a work-item that has the whole cell.
INLINE void @find_missed(@GEOMETRY *geometry, vreal undivided[][VARIABLES], vreal *missed) {
  EACH(v, VARIABLES) missed[v] = 0;
% if not nodal_mean then
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) missed[v] += @mean_gap(geometry, i) * undivided[i][v];
% end
}
