% -- The reference cell of one kind, and the geometry of a block of such cells.
% local starts, face_nodes, face_weights = { 0 }, {}, {}
% for f, face in ipairs(faces) do
%   table.move(face.nodes, 1, #face.nodes, starts[f] + 1, face_nodes)
%   table.move(face.weight, 1, #face.nodes, starts[f] + 1, face_weights)
%   starts[f + 1] = #face_nodes
% end
enum { @NODES = ${nodes}, @VALUES = @NODES * VARIABLES, @FACES = ${#faces}, @FACE_POINTS = ${#face_nodes} };
% -- Unrolled on a GPU, these loops would spill registers.
#define @EACH_NODE(i) ${gpu and "ROLLED" or nodes * V <= 40 and "UNROLL" or ""} for (int i = 0; i < @NODES; i++)
constant real @node_x[@NODES][DIMENSION] = ${node_x};
enum { @CORNERS = ${#corners} };
constant short @corner[@CORNERS] = ${corners}; // their nodes
constant real @weight[@NODES] = ${weight};
constant real @face_normal[@FACES][DIMENSION] = ${tables.pluck(faces, "normal")};

// Points are counted through all the faces. Each is at a node.
constant short @face_start[@FACES + 1] = ${starts};
constant short @face_node[@FACE_POINTS] = ${face_nodes};
constant real @face_weight[@FACE_POINTS] = ${face_weights};

INLINE int @face_of(int point) {
  int face = 0;
  EACH(f, @FACES - 1) face += point >= @face_start[f + 1];
  return face;
}

// A slice is the nodes that differ in one factor alone. These give the first node of slice s.
% for _, factor in ipairs(factors) do
%   if factor.stride == 1 then
#define @SLICE_START${factor.number}(s) ((s) * ${factor.nodes})
%   elseif factor.stride * factor.nodes == nodes then
#define @SLICE_START${factor.number}(s) (s)
%   else
#define @SLICE_START${factor.number}(s) \
  ((s) % ${factor.stride} + (s) / ${factor.stride} * ${factor.stride * factor.nodes})
%   end
% end

// What the terms are told of a vector along reference axis a: see ANY_AXIS.
% if aligned then
#define @AXIS(a) (a)
% else
#define @AXIS(a) ANY_AXIS
% end

// src/codegen/recipe.h describes the members.
typedef struct {
% for _, member in ipairs(geometry) do local shape = member.shape
%   if #shape == 0 then
  vreal ${member.name};
%   elseif #shape == 1 then
  vreal ${member.name}[${shape[1]}];
%   elseif #shape == 2 then
  vreal ${member.name}[${shape[1]}][${shape[2]}];
%   else
  vreal ${member.name}[${shape[1]}][${shape[2]}][${shape[3]}];
%   end
% end
} @geometry;
#define @GEOMETRY const ${local_geometry and "local" or "global"} @geometry

% if by_corners then
% include("templates/common/corner_map.cl")

% end
INLINE void @position(@GEOMETRY *geometry, int node, vreal *x) {
% if by_corners then
  real xi[DIMENSION];
  EACH(r, DIMENSION) xi[r] = @node_x[node][r];
  @position_at(geometry, xi, x);
% else
  EACH(d, DIMENSION) x[d] = geometry->x[node][d];
% end
}

// The vector along which the flux is that through a plane of constant reference coordinate.
INLINE void @metric(@GEOMETRY *geometry, int node, int axis, vreal *n) {
% if by_corners then
  real xi[DIMENSION];
  EACH(r, DIMENSION) xi[r] = @node_x[node][r];
  @metric_at(geometry, xi, axis, n);
% else
  EACH(d, DIMENSION) n[d] = geometry->metric[node][axis][d];
% end
}

% if superparametric and #factors == 2 then
constant real @node_polynomial[] = ${factors[1].node_polynomial};

// Adds what interpolation misses of the metric, at a point of the line that runs along `axis` from node `first`.
INLINE void @complete_metric(@GEOMETRY *geometry, int axis, int first, int point, vreal *n) {
  const int slice = axis == 0 ? first / ${order + 1} : first;
  EACH(d, DIMENSION) n[d] += @node_polynomial[point] * geometry->metric_rest[axis][slice][d];
}

% end
// The unit outward normal of a face. Returns the face's area per unit of reference area, which for an affine cell is
// divided by the Jacobian.
INLINE vreal @normal(@GEOMETRY *geometry, int node, int face, vreal *n) {
% if aligned then
  EACH(d, DIMENSION) n[d] = @face_normal[face][d];
  return geometry->metric[0][face / 2][face / 2];
% elseif not curved then
  EACH(d, DIMENSION) n[d] = geometry->normal[face][d];
  return geometry->normal[face][DIMENSION];
% else
  EACH(d, DIMENSION) n[d] = -0.0f;
  EACH(r, DIMENSION) if (@face_normal[face][r] != 0) {
    vreal metric[DIMENSION];
    @metric(geometry, node, r, metric);
    EACH(d, DIMENSION) n[d] += @face_normal[face][r] * metric[d];
  }
  return normalise(n);
% end
}

INLINE vreal @mean_weight(@GEOMETRY *geometry, int node) {
% if curved then
  return geometry->mean_weight[node];
% else
  return @weight[node] * ${1 / volume};
% end
}

// The mean that the scheme conserves. It is exact for a constant.
INLINE void @mean(@GEOMETRY *geometry, const STATE_SPACE vreal *u, vreal *mean) {
  EACH(v, VARIABLES) mean[v] = 0;
  @EACH_NODE(i) if (i > 0)
    EACH(v, VARIABLES) mean[v] += @mean_weight(geometry, i) * (u[i * VARIABLES + v] - u[v]);
  EACH(v, VARIABLES) mean[v] += u[v];
}
