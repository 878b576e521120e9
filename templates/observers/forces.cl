% -- The pass that finds the force on a boundary face, and its moment. The force is the flux of momentum out through
% -- that face, exactly as a stage that started from this state would take it.

% include("templates/schedule/pass.cl", { name = "find_forces" })
  const int face = force_faces[at.entry], first = @face_start[face];
  const int momentum[DIMENSION] = ${tables.map(model.momentum, function(v) return v - 1 end)};
  const STATE_SPACE vreal *u = ${gpu and "tile->value[at.cell]" or "state"};
  vreal condition, mean[VARIABLES], load[WR_LOAD_SIZE];
  EACH(lane, LANES) LANE(condition, lane) = records[links[face].place + WR_RECORD_CONDITION * LANES + lane];
  EACH(k, WR_LOAD_SIZE) load[k] = 0;
  @mean(geometry, u, mean);
  ROLLED @EACH_OWN(j, @face_start[face + 1] - first) {
    const int point = first + j, node = @face_node[point];
    vreal inner[VARIABLES], outer[VARIABLES], flux[VARIABLES], n[DIMENSION], x[DIMENSION];
    EACH(v, VARIABLES) inner[v] = outer[v] = u[node * VARIABLES + v];
    @boundary_state(geometry, constants, face, node, condition, stage.time, inner, mean,
                    ${if_diffusing "diffusion"}outer);
    const vreal weight = @normal(geometry, node, face, n) * @outflow_weight(geometry, point);
    @flux_out(geometry, face, node, n, inner, outer, flux);
    @position(geometry, node, x);
% if model.programs.equilibrium_flux then
    vreal at_rest[VARIABLES];
    equilibrium_flux(inner, n, x, at_rest);
    EACH(v, VARIABLES) flux[v] += at_rest[v];
% end
% if diffusing then
    const diffusion_input in = {diffusion, 0, constants, stage.limiting_fluxes};
    vreal stored[DIFFUSION], entering[VARIABLES];
    EACH(k, DIFFUSION) stored[k] = diffusion[node * DIFFUSION + k];
    @diffusion_in_special(&in, geometry, face, point, condition, -1, 0, stage.time, inner, inner, mean, stored,
                          entering);
    EACH(v, VARIABLES) flux[v] -= entering[v];
    EACH(b, DIMENSION) load[WR_VISCOUS_FORCE + b] -= weight * entering[momentum[b]];
% end
    EACH(b, DIMENSION) {
      const vreal force = weight * flux[momentum[b]];
      load[WR_FORCE + b] += force;
      // The cross product: x[a] and force[b] turn about the third axis.
      EACH(a, DIMENSION) if (a != b) load[WR_MOMENT + 3 - a - b] += (b == (a + 1) % 3 ? x[a] : -x[a]) * force;
    }
  }
  @store_sums(at, load, WR_LOAD_SIZE, face_forces + (size_t)at.entry * WR_LOAD_SIZE);
}
