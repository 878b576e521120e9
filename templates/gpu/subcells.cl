% -- Shock capturing, a cell a work-item. Only a cell that needs subcells finds its face fluxes again.
@KERNEL @subcells(ARGUMENTS) {
  % include("templates/prologue.cl")
  for (int cell = get_global_id(0); cell < blocks && stage > 0; cell += get_global_size(0)) {
    const int offset = first_value + cell * @VALUES;
    const global real *q = from + offset, *geometry = geometries + (size_t)cell * ${at.size};
    real beyond[@FACE_NODES][VARIABLES], open[@FACES], unused[@NODES][VARIABLES];
    @look_beyond(from, q, geometry, links + cell * @FACES, records, node_lists, turns, time, beyond, open);
% if shock_capturing == "blend" then
    real indicated[@NODES][1];
    for (int i = 0; i < @NODES; i++) {
      EACH(v, VARIABLES) unused[0][v] = to[offset + i * VARIABLES + v];
      indicator(unused[0], indicated[i]);
    }
    const real roughness = @roughness(levels, indicated, @jump(q, beyond));
    if (roughness <= 1) continue;
% end
% for _, factor in ipairs(factors) do
    @sweep${factor.number}(q, geometry, levels, open, beyond, unused);
% end
    marks[2 * cell + 1] = @capture(start + offset, q, geometry, levels, time, dt, share,
        ${shock_capturing == "blend" and "roughness, " or ""}beyond, to + offset);
  }
}
