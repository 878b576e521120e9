% -- A blend of the high-order stage and the subcells': the rougher the cell, the more subcells.
% local most = model.most_blend
% include("templates/shock/roughness.cl")
% if damping then
% include("templates/shock/eddies.cl")
% end

// A sensor that flickers at a shock keeps a steady run from settling, so such a run may hold each cell's blend at no
// less than it was. This is the roughness that gives it, or 0.
INLINE vreal @held_roughness(const stage_info stage, const global vreal *blend) {
  if (!stage.holds_blend) return 0;
  return *blend > 0 ? 1 + *blend * ${2 / most} : 0;
}

// Mixes the subcells' stage, `low`, into the high-order one, `u`. Returns their share.
OUTLINE vreal @capture(const work_item at, const global run_constants *constants, vreal roughness,
                       CELL_SPACE vreal low[][VARIABLES], global vreal *u) {
  vreal blend = roughness <= 1 ? 0 : ${most} * MIN((roughness - 1) / 2, (vreal)(1));
% for _, bound in ipairs(bounds) do if bound.constraint then
  // Blend enough that no node comes ten times nearer a bound than the subcells take it
  // (Rueda-Ramirez and Gassner 2021). Wave speeds there would shrink the step without end.
  {
    vreal needed = 0;
    const real limit = constants->levels[${bound.constraint}].limit.${bound.side};
    ROLLED @EACH_OWN_NODE(i) {
      vreal own[VARIABLES], mixed[VARIABLES], g[1 + VARIABLES];
      EACH(v, VARIABLES) own[v] = low[i][v], mixed[v] = u[i * VARIABLES + v] + blend * (own[v] - u[i * VARIABLES + v]);
      constraint${bound.constraint}(mixed, g);
      const vreal now = ${bound.sign} * (g[0] - limit);
      constraint${bound.constraint}(own, g);
      const vreal safe = ${bound.sign} * (g[0] - limit), wanted = ${0.1} * safe;
      const vreal more = now < wanted ? (safe > 0 ? (wanted - now) / (safe - now) : 1) : 0;
      needed = MAX(more, needed);
    }
    needed = @cell_greatest(at, needed);
    blend += blend > 0 ? needed * (1 - blend) : 0;
  }
% end end
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) {
    const vreal high = u[i * VARIABLES + v];
    u[i * VARIABLES + v] = blend > 0 ? high + blend * (low[i][v] - high) : high;
  }
  return blend;
}
