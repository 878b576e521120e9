% -- A blend of the high-order stage and the subcells', after Hennemann, Rueda-Ramirez, Hindenlang
% -- and Gassner (2021): the more of the indicator's energy is in its top modes, the more subcells.
% local threshold = (tonumber(os.getenv"TH") or 1) * 0.5 * 10 ^ (-1.8 * (order + 1) ^ 0.25)
% include("templates/transform.cl", { key = "to_modal", width = 1 })

constant uchar @shell[@NODES] = ${tables.shells(lattice, factors)};

INLINE vreal @roughness(const global real *levels, vreal u[][VARIABLES]) {
  vreal modes[@NODES][1], largest = levels[${#model.constraints} * WR_LEVELS];
  for (int i = 0; i < @NODES; i++) {
    indicator(u[i], modes[i]);
    const vreal size = fabs(modes[i][0]);
    largest = MAX(size, largest);
  }
  @to_modal(modes);
  const vreal unit = largest > 0 ? 1 / largest : 0, scale = unit * levels[${#model.constraints} * WR_LEVELS];
  vreal top = 0, next = 0, rest = ${volume} * scale * scale + EPSILON;
  ${N <= 64 and "UNROLL" or "ROLLED"} for (int i = 0; i < @NODES; i++) {
    const vreal mode = unit * modes[i][0];
    if (@shell[i] == ${order}) top += mode * mode;
    else if (@shell[i] == ${order > 2 and order - 1 or order}) next += mode * mode;
    else rest += mode * mode;
  }
  top /= top + next + rest;
  next /= next + rest;
  return MAX(next, top);
}

OUTLINE void @mix(const global real *levels, vreal low[][VARIABLES], vreal u[][VARIABLES], vreal *blend) {
% for _, bound in ipairs(bounds) do if bound.strict then
  // Blend enough that no node comes ten times nearer a strict bound than the subcells take it
  // (Rueda-Ramirez and Gassner 2021). Wave speeds there would shrink the step without end.
  {
    vreal needed = 0;
    const real limit = levels[${bound.level}];
    ROLLED for (int i = 0; i < @NODES; i++) {
      vreal mixed[VARIABLES], g[1 + VARIABLES];
      EACH(v, VARIABLES) mixed[v] = u[i][v] + *blend * (low[i][v] - u[i][v]);
      constraint${bound.constraint}(mixed, g);
      const vreal now = ${bound.sign}(g[0] - limit);
      constraint${bound.constraint}(low[i], g);
      const vreal safe = ${bound.sign}(g[0] - limit), wanted = ${0.1} * safe;
      const vreal more = now < wanted ? (safe > 0 ? (wanted - now) / (safe - now) : 1) : 0;
      needed = MAX(more, needed);
    }
    *blend += *blend > 0 ? needed * (1 - *blend) : 0;
  }
% end end
  for (int i = 0; i < @NODES; i++)
    EACH(v, VARIABLES) u[i][v] = *blend > 0 ? u[i][v] + *blend * (low[i][v] - u[i][v]) : u[i][v];
}

INLINE vreal @capture(const global vreal *start, const global vreal *q, const global vreal *geometry,
                      const global real *levels, real time, real dt, real share,
                      vreal across[][VARIABLES], vreal u[][VARIABLES]) {
  const vreal ramp = (@roughness(levels, u) * ${1 / threshold} - 0.5f);
  if (!ANY(!(ramp <= 0))) return 0;
  vreal blend = ramp <= 0 ? 0 : ${tonumber(os.getenv"BM") or 1.0} * MIN(ramp, (vreal)(1)), low[@NODES][VARIABLES];
  @subcell_stage(start, q, geometry, levels, time, dt, share, across, low);
  @mix(levels, low, u, &blend);
  return blend;
}
