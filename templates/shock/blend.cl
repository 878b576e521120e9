% -- A blend of the high-order stage and the subcells': the rougher the cell, the more subcells.
% local most = 0.39
% include("templates/shock/roughness.cl")
% if damping then
% include("templates/shock/eddies.cl")
% end
% include("templates/shock/subcells.cl")

OUTLINE void @mix(const global run_constants *constants, vreal low[][VARIABLES], global vreal *u, vreal *blend) {
% for _, bound in ipairs(bounds) do if bound.constraint then
  // Blend enough that no node comes ten times nearer a bound than the subcells take it
  // (Rueda-Ramirez and Gassner 2021). Wave speeds there would shrink the step without end.
  {
    vreal needed = 0;
    const real limit = constants->levels[${bound.constraint}].limit.${bound.side};
    ROLLED for (int i = 0; i < @NODES; i++) {
      vreal mixed[VARIABLES], g[1 + VARIABLES];
      EACH(v, VARIABLES) mixed[v] = u[i * VARIABLES + v] + *blend * (low[i][v] - u[i * VARIABLES + v]);
      constraint${bound.constraint}(mixed, g);
      const vreal now = ${bound.sign} * (g[0] - limit);
      constraint${bound.constraint}(low[i], g);
      const vreal safe = ${bound.sign} * (g[0] - limit), wanted = ${0.1} * safe;
      const vreal more = now < wanted ? (safe > 0 ? (wanted - now) / (safe - now) : 1) : 0;
      needed = MAX(more, needed);
    }
    *blend += *blend > 0 ? needed * (1 - *blend) : 0;
  }
% end end
  @EACH_NODE(i) EACH(v, VARIABLES) {
    const vreal high = u[i * VARIABLES + v];
    u[i * VARIABLES + v] = *blend > 0 ? high + *blend * (low[i][v] - high) : high;
  }
}

// Mixes the subcells' stage into the high-order one, `u`. Returns their share.
INLINE vreal @capture(const @stage_input *in, vreal roughness, const vreal *area, const vreal flux[][VARIABLES],
                      global vreal *u) {
  vreal blend = roughness <= 1 ? 0 : ${most} * MIN((roughness - 1) / 2, (vreal)(1)), low[@NODES][VARIABLES];
  @subcell_stage(in, area, flux, low);
  @mix(in->constants, low, u, &blend);
  return blend;
}
