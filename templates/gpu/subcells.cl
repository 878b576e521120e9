% -- Shock capturing, a cell a work-item.
@KERNEL @subcells(ARGUMENTS) {
  % include("templates/prologue.cl")
  for (int cell = get_global_id(0); cell < blocks && stage > 0; cell += get_global_size(0)) {
    const int offset = first_value + cell * @VALUES;
    const global real *q = from + offset, *geometry = geometries + (size_t)cell * ${at.size};
    real across[@FACE_NODES][VARIABLES], area[@FACES], jump = 0;
    EACH(face, @FACES) area[face] = 1;
    ROLLED for (int point = 0; point < @FACE_NODES; point++) {
      real u[VARIABLES], beyond[VARIABLES];
      EACH(v, VARIABLES) u[v] = q[@face_node[point] * VARIABLES + v];
      @face_flux(from, q, geometry, links + cell * @FACES, records, node_lists, turns, time, point, u, beyond,
                 across[point]);
% if shock_capturing == "blend" then
      jump = MAX(indicator_jump(u, beyond), jump);
% end
    }
    marks[2 * cell + 1] = @capture(start + offset, q, geometry, levels, time, dt, share,
        ${shock_capturing == "blend" and prefix .. "roughness(levels, to + offset, jump), " or ""}area, across, to + offset);
  }
}
