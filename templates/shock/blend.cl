% -- A blend of the high-order stage and the subcells', after Hennemann, Rueda-Ramirez, Hindenlang
% -- and Gassner (2021): the more of the indicator's energy is in its top modes, the more subcells.
% -- Jumps at faces count too. Blending starts where the top modes, or a jump, reach these shares of
% -- the indicator. Smooth flow has larger top modes at lower orders. The figures are set by Sod's
% -- tube, for sharpness without wiggles, and by the vortex, which must be left alone.
% local decay = 10 ^ (-0.9 * ((order + 1) ^ 0.25 - 4 ^ 0.25))
% local modes, jumps = ({ 0.25, 0.03 })[order] or 4.5e-3 * decay, ({ 0.1, 0.02 })[order] or 3.2e-3 * decay
% local most = 0.42
% include("templates/shock/subcells.cl")

% include("templates/common/transform.cl", { key = "to_modal", width = 1 })

constant uchar @shell[@NODES] = ${tables.shells(lattice, factors)};

// Above 1 if the cell calls for blending. `jump` is the indicator's greatest across a face, which modes cannot see.
INLINE vreal @roughness(const global run_constants *constants, const global vreal *u, vreal jump) {
  const real least = constants->settings.indicator_scale;
  vreal modes[@NODES][1], largest = least;
  @EACH_NODE(i) {
    vreal q[VARIABLES];
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    indicator(q, modes[i]);
    const vreal size = fabs(modes[i][0]);
    largest = MAX(size, largest);
  }
  @to_modal(constants, modes);
  const vreal unit = largest > 0 ? 1 / largest : 0, scale = unit * least;
  vreal top = 0, next = 0, rest = ${volume} * scale * scale + EPSILON;
  ${unroll(nodes <= 64)} for (int i = 0; i < @NODES; i++) {
    const vreal mode = unit * modes[i][0];
    if (@shell[i] == ${order}) top += mode * mode;
    else if (@shell[i] == ${order > 2 and order - 1 or order}) next += mode * mode;
    else rest += mode * mode;
  }
  jump *= unit;
  // The modes below the top count a little, since a centred step may have none of the top ones.
  return (top + ${0.003} * next) * ${modes ^ -2} / (top + next + rest) + ${jumps ^ -2} * jump * jump;
}

OUTLINE void @mix(const global run_constants *constants, vreal low[][VARIABLES], global vreal *u, vreal *blend) {
% for _, bound in ipairs(bounds) do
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
% end
  @EACH_NODE(i) EACH(v, VARIABLES) {
    const vreal high = u[i * VARIABLES + v];
    u[i * VARIABLES + v] = *blend > 0 ? high + *blend * (low[i][v] - high) : high;
  }
}

// Mixes the subcells' stage into the high-order one, `u`. Returns their share.
INLINE vreal @capture(const @stage_input *in, vreal roughness, const vreal *area, const vreal flux[][VARIABLES],
                      global vreal *u) {
  vreal blend = roughness <= 1 ? 0 : ${most} * MIN((sqrt(roughness) - 1) / 2, (vreal)(1)), low[@NODES][VARIABLES];
  @subcell_stage(in, area, flux, low);
  @mix(in->constants, low, u, &blend);
  return blend;
}
