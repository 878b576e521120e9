% -- The pass that keeps one node's diffusivity from stalling the run. In an unresolved front the limiter may leave a
% -- node's density at its floor, where viscosity over density is huge. So a cell is first squeezed toward its mean,
% -- until no node that could shorten the step has over `most` times the mean's diffusivity.
% local most = 4
// Whether any of the work-item's nodes has a diffusivity far from the first node's. If none has, the cell is left be.
INLINE vreal_mask @is_uneven(const work_item at, @GEOMETRY *geometry, const STATE_SPACE vreal *u) {
  vreal q[VARIABLES], x[DIMENSION], first, own;
  vreal_mask uneven = 0;
  EACH(v, VARIABLES) q[v] = u[v];
  @position(geometry, 0, x);
  diffusivity(q, x, &first);
  @EACH_OWN_NODE(i) {
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    diffusivity(q, x, &own);
    uneven |= !(own <= ${math.sqrt(most)} * first && first <= ${math.sqrt(most)} * own);
  }
  return uneven;
}

// The share of its deviation from the mean that a node may keep.
INLINE vreal @calm_share(@GEOMETRY *geometry, int node, const vreal *mean, const global vreal *u, real harmless_rate) {
  vreal x[DIMENSION], map[DIMENSION][DIMENSION], of_mean, share = 0, trial = 1;
  @position(geometry, node, x);
  @inverse_map(geometry, node, map);
  diffusivity(mean, x, &of_mean);
  const vreal harmless = harmless_rate / @inverse_square_width(map), allowed = MAX(${most} * of_mean, harmless);
  ROLLED for (real gap = 0.5f; gap > 0x1p-20f && ANY(share < 1); gap /= 2) {
    vreal q[VARIABLES], own;
    EACH(v, VARIABLES) q[v] = mean[v] + trial * (u[node * VARIABLES + v] - mean[v]);
    diffusivity(q, x, &own);
    share = own >= 0 && own <= allowed ? trial : share;
    trial = share < 1 ? share + gap : share;
  }
  return of_mean >= 0 ? share : 1; // an unsound mean is a fault, which others report
}

% include("templates/schedule/pass.cl", { name = "limit_diffusivity" })
% if gpu then
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
% end
  const vreal_mask uneven = @cell_has(at, @is_uneven(at, geometry, ${gpu and "tile->value[at.cell]" or "next"}));
% if not gpu then
  if (!ANY(uneven)) return;
% end
  vreal mean[VARIABLES], theta = 1;
  @cell_mean(at, geometry, next, ${gpu and "tile->value[at.cell]" or 0}, mean);
  ROLLED @EACH_OWN_NODE(i) {
    const vreal share = @calm_share(geometry, i, mean, next, stage.harmless_rate);
    theta = MIN(share, theta);
  }
  theta = @cell_least(at, theta);
  ROLLED @EACH_OWN_NODE(i) EACH(v, ${conserved}) {
    const vreal value = next[i * VARIABLES + v];
    next[i * VARIABLES + v] = uneven && theta < 1 ? mean[v] + theta * (value - mean[v]) : value;
  }
% if not gpu then
  @find_range(next, range);
% end
}
