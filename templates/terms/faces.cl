% -- The mathematics at one point of a face.
% local shadows = 0
% for _, face in ipairs(faces) do shadows = shadows + face.shadow end
// The place of the neighbour's node that meets point j of a face: see first_real. At a boundary it is the cell's own.
INLINE int @place_beyond(wr_face_link link, const global int *records, const global int *node_lists, int j, int lane) {
  const bool recorded = link.kind >= WR_SCATTERED;
  const int place = recorded ? records[link.place + WR_RECORD_PLACE * LANES + lane] : link.place * LANES + lane;
  const int list = recorded ? records[link.place + WR_RECORD_NODES * LANES + lane] : link.nodes;
  return place + node_lists[list + j] * LANES;
}

// A node field's `width` values there. Vectors are not rotated.
INLINE void @read_beyond(const global vreal *field, int width, wr_face_link link, const global int *records,
                         const global int *node_lists, int j, vreal *out) {
  EACH(lane, LANES) {
    const int place = @place_beyond(link, records, node_lists, j, lane);
    const global real *from = (const global real *)field + first_real(place, width);
    UNROLL for (int v = 0; v < width; v++) LANE(out[v], lane) = from[v * LANES];
  }
}

// The numerical flux out along the unit normal n.
INLINE void @flux_out(@GEOMETRY *geometry, int face, int node, const vreal *n, const vreal *inner,
                      const vreal *outer, vreal *flux) {
% if model.programs.transport then
  const vreal excess = geometry->excess[face];
% else
  const vreal excess = 0;
% end
  vreal x[DIMENSION];
  @position(geometry, node, x);
  total_riemann(@AXIS(face / 2), inner, outer, n, x, &excess, flux);
% if model.nonconservative then
  add_nonconservative_jump(@AXIS(face / 2), inner, outer, n, x, flux);
% end
}

// What the flux out at a point takes from the cell's totals, once it is multiplied by the area that @normal gives.
INLINE vreal @outflow_weight(@GEOMETRY *geometry, int point) {
% if curved then
  return geometry->live * @face_weight[point];
% else
  return geometry->live * @face_weight[point] * geometry->volume * ${1 / volume};
% end
}
% if #model.boundaries > 0 then

// Puts the boundary state in `outer`, in the lanes that have a condition. Returns the wave rate that the cell would
// have if all its faces saw that state, or with local steps that state's speed.
INLINE vreal @boundary_state(@GEOMETRY *geometry, const global run_constants *constants, int face,
                             int node, vreal condition, real time, const vreal *inner, const vreal *mean,
                             ${if_diffusing "const global vreal *diffusion"}vreal *outer) {
  vreal x[DIMENSION], n[DIMENSION], speed;
  @position(geometry, node, x);
  const vreal area = @normal(geometry, node, face, n);
%   if diffusing then
  vreal tensor[TENSOR], own[VARIABLES];
  EACH(k, TENSOR) tensor[k] = diffusion[node * DIFFUSION + k];
  diffusion_along(ANY_AXIS, tensor, n, own);
%   end
  apply_condition(constants, condition, ${if_diffusing "own"}inner, x, time, n, mean, outer);
  total_wavespeed(ANY_AXIS, outer, n, x, &speed);
%   if local_steps then
  const vreal rate = speed;
%   elseif curved then
  const vreal rate = speed * area * geometry->inverse_jacobian[node] * ${shadows / (2 * volume)};
%   else
  const vreal rate = speed * area * ${shadows / (2 * volume)};
%   end
  return condition >= 0 ? rate : 0;
}
% end
