% -- Shock capturing, a cell a work-item. With the blend, only a rough cell finds its face fluxes again.
@KERNEL @subcells(ARGUMENTS) {
  % include("templates/prologue.cl")
  for (int cell = get_global_id(0); cell < blocks && stage > 0; cell += get_global_size(0)) {
    const int offset = first_value + cell * @VALUES;
    const global real *q = from + offset, *geometry = geometries + (size_t)cell * ${at.size};
% if shock_capturing == "blend" then
    const real roughness = @roughness(levels, to + offset, marks[2 * cell + 1]);
    marks[2 * cell + 1] = 0;
    if (roughness <= 1) continue;
% end
    real across[@FACE_NODES][VARIABLES], area[@FACES];
    EACH(face, @FACES) area[face] = 1;
    ROLLED for (int point = 0; point < @FACE_NODES; point++) {
      real u[VARIABLES], beyond[VARIABLES];
      EACH(v, VARIABLES) u[v] = q[@face_node[point] * VARIABLES + v];
      @face_flux(from, q, geometry, links + cell * @FACES, records, node_lists, turns, time, point, u, beyond,
                 across[point]);
    }
    marks[2 * cell + 1] = @capture(start + offset, q, geometry, levels, time, dt, share,
        ${shock_capturing == "blend" and "roughness, " or ""}area, across, to + offset);
  }
}
