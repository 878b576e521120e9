% -- The mathematics of diffusion that needs a cell's geometry: see diffusion.cl.
% local centre = {}
% for _, factor in ipairs(factors) do
%   for a = 1, factor.dimension do centre[factor.axis + a] = 2 / (factor.dimension + 1) - 1 end
% end
% include("templates/common/inverse_map.cl", { name = "inverse_map" })

// On a box this is the sum over the axes of 1 / width^2. Skew adds to it, as it does to the rate of diffusion.
INLINE vreal @inverse_square_width(vreal map[][DIMENSION]) {
  enum { FACES = ${#distinct_faces} };
  const int face[FACES] = ${tables.pluck(distinct_faces, "face")};
  const real share[FACES] = ${tables.pluck(distinct_faces, "diffusive_share")};
  vreal across[FACES][DIMENSION], sum = -0.0f;
  EACH(k, FACES) EACH(d, DIMENSION) {
    across[k][d] = -0.0f;
    EACH(r, DIMENSION) if (@face_normal[face[k]][r] != 0) across[k][d] += @face_normal[face[k]][r] * map[r][d];
  }
  EACH(a, FACES) EACH(b, FACES) if (a == b || (a < b && ${not aligned})) {
    vreal product = -0.0f;
    EACH(d, DIMENSION) product += across[a][d] * across[b][d];
    sum += share[a] * share[b] * (a == b ? product : 2 * fabs(product));
  }
  return sum;
}

// What a node's gradient and penalty need of the geometry.
typedef struct {
  vreal map[DIMENSION][DIMENSION], inverse_width;
} @scales;

// Those that all the nodes share. If the corners give the map, the width is that at the centre.
INLINE @scales @cell_scales(@GEOMETRY *geometry) {
  @scales scales = {{{0}}};
% if by_corners then
  const real centre[DIMENSION] = ${centre};
  EACH(r, DIMENSION) @metric_at(geometry, centre, r, scales.map[r]);
  scales.inverse_width = sqrt(@inverse_square_width(scales.map) * ${1 / D});
%   if curved then
  scales.inverse_width *= ${volume} * geometry->inverse_volume;
%   end
% end
  return scales;
}

// Fills in a node's part of the field `diffusion`, given the potentials' derivatives along the reference axes.
INLINE void @store_diffusion(@GEOMETRY *geometry, @scales scales, int node, const vreal *q, vreal slope[][POTENTIALS],
                             global vreal *stored) {
  vreal gradient[POTENTIALS * DIMENSION], x[DIMENSION], tensor[TENSOR];
% if curved then
  @inverse_map(geometry, node, scales.map);
% end
% if not by_corners then
  scales.inverse_width = sqrt(@inverse_square_width(scales.map) * ${1 / D});
% end
  EACH(k, POTENTIALS) EACH(d, DIMENSION) {
    gradient[k * DIMENSION + d] = -0.0f;
    EACH(r, DIMENSION) if (${not aligned} || r == d) gradient[k * DIMENSION + d] += slope[r][k] * scales.map[r][d];
  }
  @position(geometry, node, x);
  diffusion_tensor(q, gradient, x, tensor);
  EACH(k, TENSOR) stored[k] = tensor[k];
  stored[TENSOR] = scales.inverse_width;
}
% if #model.boundaries > 0 then

// Puts the state that diffusion meets in `outer`, in the lanes that have a condition.
INLINE void @boundary_value(@GEOMETRY *geometry, const global run_constants *constants, int face, int node,
                            vreal condition, real time, const vreal *inner, const vreal *mean, vreal *outer) {
  vreal x[DIMENSION], n[DIMENSION];
  @position(geometry, node, x);
  @normal(geometry, node, face, n);
  apply_condition_value(constants, condition, inner, x, time, n, mean, outer);
}
%   if model.diffusion.stiff_walls then

// The rate of diffusion that would be as stiff as a flux that depends on the state. The lifting multiplies that flux by
// (p + 1)^2 / width. It counts twice, for a corner, or for the cell's own diffusion besides.
INLINE vreal @wall_rate(@GEOMETRY *geometry, const global run_constants *constants, int face, int node,
                        vreal condition, real time, const vreal *inner, const vreal *mean) {
  vreal x[DIMENSION], n[DIMENSION], speed = 0;
  @position(geometry, node, x);
  const vreal area = @normal(geometry, node, face, n);
  apply_condition_speed(constants, condition, inner, x, time, n, mean, &speed);
  const vreal rate = speed * area * ${curved and "geometry->inverse_jacobian[node]" or 1};
  return rate < INFINITY ? rate * ${(order + 1) * (order + factors[1].dimension) / diffusion_radius} : 0;
}
%   end
% end

// The diffusive flux that enters at a point of a face between two cells. `beyond` is the other's part of the field.
INLINE void @diffusion_in(const diffusion_input *in, @GEOMETRY *geometry, int face, size_t point, const vreal *n,
                          const vreal *inner, const vreal *outer, const vreal *beyond, vreal *flux) {
  const size_t node = @face_node[point];
  vreal x[DIMENSION], stored[DIFFUSION];
  @position(geometry, node, x);
  EACH(k, DIFFUSION) stored[k] = in->own[node * DIFFUSION + k];
  diffusion_side near, far;
  fill_side(@AXIS(face / 2), inner, stored, n, &near);
  fill_side(@AXIS(face / 2), outer, beyond, n, &far);
  diffusion_between(@AXIS(face / 2), &near, &far, n, x, flux);
% if #model.constraints > 0 then
  if (!in->limiting) return;
  // Copies, so that the originals can stay in registers.
  const diffusion_side sides[] = {near, far};
  vreal cut[VARIABLES], at[DIMENSION];
  EACH(v, VARIABLES) cut[v] = flux[v];
  @position(geometry, node, at);
  cut_diffusive_flux(in->constants, sides, sides + 1, 1, @face_weight[point], at, cut);
  EACH(v, VARIABLES) flux[v] = cut[v];
% end
}
% if rotating or #model.boundaries > 0 then

// The same where a lane may have a boundary condition, or a `rotation` by which its outer state has been rotated.
INLINE void @diffusion_in_special(const diffusion_input *in, @GEOMETRY *geometry, int face, size_t point,
                                  vreal condition, vreal rotation, const global real *rotations, real time,
                                  const vreal *inner, const vreal *outer, const vreal *mean, const vreal *beyond,
                                  vreal *flux) {
  const size_t node = @face_node[point];
  vreal x[DIMENSION], n[DIMENSION], their_n[DIMENSION], stored[DIFFUSION], given[VARIABLES];
  @position(geometry, node, x);
  @normal(geometry, node, face, n);
  EACH(k, DIFFUSION) stored[k] = in->own[node * DIFFUSION + k];
  EACH(d, DIMENSION) their_n[d] = n[d];
%   if rotating then
  for (int lane = 0; lane < LANES; lane++)
    if (LANE(rotation, lane) >= 0) rotate_back(rotations + 9 * (int)LANE(rotation, lane), lane, their_n);
%   end
  diffusion_side near, far;
  fill_side(ANY_AXIS, inner, stored, n, &near);
  fill_side(ANY_AXIS, outer, beyond, their_n, &far);
%   if rotating then
  for (int lane = 0; lane < LANES; lane++)
    if (LANE(rotation, lane) >= 0) rotate_vectors(rotations + 9 * (int)LANE(rotation, lane), lane, far.flux);
%   end
%   if #model.boundaries > 0 then
  apply_condition_value(in->constants, condition, inner, x, time, n, mean, far.q);
%   end
  diffusion_between(ANY_AXIS, &near, &far, n, x, flux);
  EACH(v, VARIABLES) given[v] = 0;
%   if #model.boundaries > 0 then
  apply_condition_flux(in->constants, condition, flux, inner, x, time, n, mean, flux);
%   end
%   if #model.constraints > 0 then
  if (!in->limiting) return;
%     if #model.boundaries > 0 then
  // What a condition gives outright is left whole. The rest need only keep the mean in bounds, since a wall may draw
  // the value at the face right to a bound.
  apply_condition_flux(in->constants, condition, given, inner, x, time, n, mean, given);
  EACH(v, VARIABLES) flux[v] -= given[v], near.q[v] = condition >= 0 ? mean[v] : near.q[v];
%     end
  const vreal between_cells = condition >= 0 ? (vreal)(0) : (vreal)(1);
  cut_diffusive_flux(in->constants, &near, &far, between_cells, @face_weight[point], x, flux);
  EACH(v, VARIABLES) flux[v] += given[v];
%   end
}
% end

// The diffusion_input of a pass that reads the field across faces. Fluxes are limited once any step has been rejected.
#define @DIFFUSION_INPUT {diffusion, all_diffusion, constants, stage.limiting_fluxes}
