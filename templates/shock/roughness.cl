% -- Which cells need their subcells. After Hennemann, Rueda-Ramirez, Hindenlang and Gassner (2021), a cell is rough if
% -- much of the indicator's energy is in its top modes. Jumps at faces count too, since modes cannot see them.
% -- Blending starts where the top modes, or a jump, reach these shares of the indicator. Smooth flow has larger top
% -- modes at lower orders. The figures are set by Sod's tube, for sharpness without wiggles, and by the vortex, which
% -- must be left alone.
% local decay = 10 ^ (-0.9 * ((order + 1) ^ 0.25 - 4 ^ 0.25))
% local modes, jumps = ({ 0.25, 0.03 })[order] or 4.5e-3 * decay, ({ 0.1, 0.02 })[order] or 3.2e-3 * decay
% -- A cell is suspect from this share of the threshold for jumps.
% local suspicion = 0.1
% -- Roughness has its full weight at a shock's share of compression, and falls to the least toward an eddy's.
% local shock_share, eddy_share, least_weight = 0.3, 0.1, 0.1
// The values that the sensors' `scratch` has room for, at least.
enum { @SCRATCH = (DIMENSION + 1) * @NODES };

% if has_velocity then
% include("templates/shock/compression.cl")

% end
% include("templates/common/transform.cl", { key = "to_modal", width = 1 })

constant uchar @shell[@NODES] = ${tables.shells(lattice, factors)};

// A cell whose polynomial falls short also misses its neighbours' at its faces. Where it does not, which is the usual
// case, there is no need to look further. `jump` is the indicator's greatest across a face.
INLINE vreal_mask @is_suspect(const global run_constants *constants, const STATE_SPACE vreal *u, vreal jump) {
  const int corner[] = ${corners};
  vreal q[VARIABLES], value;
  EACH(v, VARIABLES) {
    vreal sum = -0.0f;
    EACH(c, ${#corners}) sum += u[corner[c] * VARIABLES + v];
    q[v] = sum * ${1 / #corners};
  }
  indicator(q, &value);
  return !(jump <= ${suspicion * jumps} * MAX(fabs(value), (vreal)(constants->settings.indicator_scale)));
}

// Above 1 or NaN if the cell calls for blending, and the more so the greater.
OUTLINE vreal @roughness(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                         const global vreal *u, vreal jump, CELL_SPACE vreal *scratch) {
  const real least = constants->settings.indicator_scale;
  CELL_SPACE vreal (*modes)[1] = (CELL_SPACE vreal (*)[1])scratch;
  vreal largest = least;
  ${unroll(nodes * V <= 40 and not gpu)} @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], value;
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    indicator(q, &value);
    const vreal size = fabs(modes[i][0] = value);
    largest = MAX(size, largest);
  }
  largest = @cell_greatest(at, largest);
  @to_modal(at, constants, modes);
  const vreal unit = largest > 0 ? 1 / largest : 0, scale = unit * least;
  vreal top = 0, next = 0, rest = 0;
  ${unroll(nodes <= 25 and not gpu)} @EACH_OWN_NODE(i) {
    const vreal mode = unit * modes[i][0];
    if (@shell[i] == ${order}) top += mode * mode;
    else if (@shell[i] == ${order > 2 and order - 1 or order}) next += mode * mode;
    else rest += mode * mode;
  }
  top = @cell_sum(at, top), next = @cell_sum(at, next);
  rest = @cell_sum(at, rest) + (${volume} * scale * scale + EPSILON);
  jump *= unit;
  // The modes below the top count a little, since a centred step may have none of the top ones.
  const vreal square = (top + ${0.003} * next) * ${modes ^ -2} / (top + next + rest) +
      ${jumps ^ -2} * jump * jump;
% if has_velocity then
  if (!@any_cell(at, square > 1)) return sqrt(square);
  // Where the flow hardly converges, there is no shock, and only far rougher cells are blended.
  const vreal shock =
      (@compression_share(at, geometry, constants, u, scratch) - ${eddy_share}) * ${1 / (shock_share - eddy_share)};
  return sqrt(square) * MAX(MIN(shock, (vreal)(1)), (vreal)(${least_weight}));
% else
  return sqrt(square);
% end
}
