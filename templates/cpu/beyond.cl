% -- The states on the far side of a face, where they are not those of one other block.
% if #model.boundaries > 0 then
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
// Where each lane's neighbour is, if each has its own.
typedef struct {
  const global real *cell[LANES];
  const global int *nodes[LANES];
} @neighbours;

INLINE @neighbours @find_neighbours(const global vreal *state, const global int *record, const global int *node_lists) {
  @neighbours found;
  EACH(lane, LANES) {
    found.cell[lane] = (const global real *)state + record[WR_BEYOND_STATE * LANES + lane];
    found.nodes[lane] = node_lists + record[WR_BEYOND_NODES * LANES + lane];
  }
  return found;
}

// The state at their point j of the face.
INLINE void @gather(const @neighbours *neighbours, size_t j, vreal *outer) {
  const global real *from[LANES];
  EACH(lane, LANES) from[lane] = neighbours->cell[lane] + neighbours->nodes[lane][j] * (size_t)LANES;
% local loads = {}
% for lane = 0, lanes - 1 do loads[lane + 1] = ("from[%d][v * LANES]"):format(lane) end
  EACH(v, VARIABLES) outer[v] = (vreal)(${table.concat(loads, ", ")});
}

// Fills `beyond` from a record. Sets `open` to 0 where nothing crosses, and returns the step rate of any boundary.
INLINE vreal @look_beyond(const @neighbours *neighbours, const global vreal *q, const global vreal *geometry,
                          const global int *record, const global real *turns, int face, real time,
                          vreal beyond[][VARIABLES], vreal *open) {
  for (int j = @face_start[face]; j < @face_start[face + 1]; j++) @gather(neighbours, j - @face_start[face], beyond[j]);
% if rotations then
  for (int lane = 0; lane < LANES; lane++) {
    if (record[WR_BEYOND_ROTATION * LANES + lane] < 0) continue;
    const global real *turn = turns + 9 * record[WR_BEYOND_ROTATION * LANES + lane];
    for (int j = @face_start[face]; j < @face_start[face + 1]; j++) rotate_vectors(turn, lane, beyond[j]);
  }
% end
% if #model.boundaries > 0 then
  vreal condition;
  EACH(lane, LANES) LANE(condition, lane) = record[WR_BEYOND_CONDITION * LANES + lane];
%   for k, boundary in ipairs(model.boundaries) do if boundary.closed then
  *open = condition == ${k - 1} ? 0 : *open;
%   end end
  if (ANY(condition >= 0)) return @boundary(q, geometry, face, condition, time, beyond);
% end
  return 0;
}
