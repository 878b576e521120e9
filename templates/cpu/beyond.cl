% -- The states on the far side of a block's faces.
% if #model.boundaries > 0 then
% local shadows = 0
% for _, face in ipairs(faces) do shadows = shadows + face.shadow end
// The step rate if all of a cell's faces saw this boundary state's speed.
INLINE vreal @boundary_rate(const global vreal *geometry, int node, vreal size, const vreal *n, const vreal *x,
    const vreal *outside) {
  vreal speed;
  wavespeed(outside, n, x, &speed);
  return speed * size${curved and (" * geometry[%d + node]"):format(at.inverse_jacobian) or ""} * ${shadows / (2 * volume)};
}

// Puts the boundary states of one face in place. Returns the step rate that they call for.
OUTLINE vreal @boundary(const global vreal *q, const global vreal *geometry, int face,
                        vreal condition, real time, vreal beyond[][VARIABLES]) {
  const vreal t = time;
  vreal mean[VARIABLES], fastest = 0;
  @mean(geometry, q, mean);
  ROLLED for (int j = @face_start[face]; j < @face_start[face + 1]; j++) {
    const int node = @face_node[j];
    vreal u[VARIABLES], x[DIMENSION], n[DIMENSION], outside[VARIABLES], speed;
    EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
    @position(geometry, node, x);
    const vreal size = @normal(geometry, node, face, n);
% for k = 0, #model.boundaries - 1 do
    if (ANY(condition == ${k})) {
      boundary${k}(u, x, &t, n, mean, outside);
      EACH(v, VARIABLES) beyond[j][v] = condition == ${k} ? outside[v] : beyond[j][v];
    }
% end
    speed = @boundary_rate(geometry, node, size, n, x, beyond[j]);
    fastest = MAX(speed, fastest);
  }
  return condition >= 0 ? fastest : 0;
}

% end
// Fetches one face's states where each lane has its own neighbour.
INLINE void @gather(const global real *state, const global int *record, const global int *node_lists,
                    const global real *turns, int face, vreal beyond[][VARIABLES]) {
  const global real *cell[LANES];
  const global int *nodes[LANES];
  EACH(lane, LANES) {
    cell[lane] = state + record[WR_BEYOND_STATE * LANES + lane];
    nodes[lane] = node_lists + record[WR_BEYOND_NODES * LANES + lane] - @face_start[face];
  }
  for (int j = @face_start[face]; j < @face_start[face + 1]; j++) {
    const global real *from[LANES];
    EACH(lane, LANES) from[lane] = cell[lane] + nodes[lane][j] * LANES;
% local loads = {}
% for lane = 0, lanes - 1 do loads[lane + 1] = ("from[%d][v * LANES]"):format(lane) end
    EACH(v, VARIABLES) beyond[j][v] = (vreal)(${table.concat(loads, ", ")});
  }
% if rotations then
  for (int lane = 0; lane < LANES; lane++) {
    if (record[WR_BEYOND_ROTATION * LANES + lane] < 0) continue;
    const global real *turn = turns + 9 * record[WR_BEYOND_ROTATION * LANES + lane];
    for (int j = @face_start[face]; j < @face_start[face + 1]; j++) rotate_vectors(turn, lane, beyond[j]);
  }
% end
}

// Fills `beyond`, and `open` with 0 for a face that nothing crosses and 1 for any other. A link is
// the neighbouring block and the list of its nodes, or -1 and the place of a record for each lane.
INLINE vreal @look_beyond(const global vreal *state, const global vreal *q,
                          const global vreal *geometry, const global int2 *links,
                          const global int *records, const global int *node_lists,
                          const global real *turns, real time, vreal beyond[][VARIABLES], vreal *open) {
  vreal fastest = 0;
  EACH(face, @FACES) {
    const int2 link = links[face];
    open[face] = 1;
    if (link.x >= 0) {
      for (int j = @face_start[face]; j < @face_start[face + 1]; j++) {
        const global vreal *from = state + link.x + node_lists[link.y + j - @face_start[face]];
        EACH(v, VARIABLES) beyond[j][v] = from[v];
      }
      continue;
    }
    const global int *record = records + link.y;
    @gather((const global real *)state, record, node_lists, turns, face, beyond);
% if #model.boundaries > 0 then
    vreal condition;
    EACH(lane, LANES) LANE(condition, lane) = record[WR_BEYOND_CONDITION * LANES + lane];
    if (!ANY(condition >= 0)) continue;
    const vreal rate = @boundary(q, geometry, face, condition, time, beyond);
    fastest = MAX(rate, fastest);
%   for k, boundary in ipairs(model.boundaries) do if boundary.closed then
    open[face] = condition == ${k - 1} ? 0 : open[face];
%   end end
% end
  }
  return fastest;
}
