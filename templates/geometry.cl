% -- A block's view of its cells' geometry. src/codegen/kernels.h gives the layout.
% local starts, total = { 0 }, 0
% for f, face in ipairs(faces) do total = total + #face.nodes; starts[f + 1] = total end
% local face_nodes = {}
% for _, face in ipairs(faces) do table.move(face.nodes, 1, #face.nodes, #face_nodes + 1, face_nodes) end
enum { @NODES = ${N}, @FACES = ${#faces}, @FACE_NODES = ${total} };
% -- Unrolled on a GPU, these loops would spill registers.
% local pragma = schedule == "gpu" and "ROLLED " or N * V <= 40 and "UNROLL " or ""
#define @EACH_NODE(i) ${pragma}for (int i = 0; i < @NODES; i++)
constant real @reference[@NODES][DIMENSION] = ${nodes};
constant real @weight[@NODES] = ${weight};
constant real @face_normal[@FACES][DIMENSION] = ${tables.pluck(faces, "normal")};
constant short @face_start[@FACES + 1] = ${starts};
constant short @face_node[@FACE_NODES] = ${face_nodes};

INLINE void @position(const global vreal *geometry, int node, vreal *x) {
% if curved then
  EACH(d, DIMENSION) x[d] = geometry[${at.x} + node * DIMENSION + d];
% else
  EACH(d, DIMENSION) {
    vreal offset = 0;
    EACH(r, DIMENSION) offset += geometry[${at.jacobian} + d * DIMENSION + r] * (@reference[node][r] + 1);
    x[d] = geometry[${at.x} + d] + offset;
  }
% end
}

// The vector along which the flux is that through a plane of constant reference coordinate.
INLINE void @metric(const global vreal *geometry, int node, int axis, vreal *n) {
  EACH(d, DIMENSION) n[d] = geometry[${at.metric} + (${curved and "node * DIMENSION + " or ""}axis) * DIMENSION + d];
}

// The unit outward normal of a face. Returns the factor on fluxes along it.
INLINE vreal @normal(const global vreal *geometry, int node, int face, vreal *n) {
% if aligned then
  EACH(d, DIMENSION) n[d] = @face_normal[face][d];
  return geometry[${at.metric} + face / 2 * (DIMENSION + 1)];
% elseif not curved then
  EACH(d, DIMENSION) n[d] = geometry[${at.normal} + face * (DIMENSION + 1) + d];
  return geometry[${at.normal} + face * (DIMENSION + 1) + DIMENSION];
% else
  EACH(d, DIMENSION) n[d] = -0.0f;
  EACH(r, DIMENSION) if (@face_normal[face][r] != 0) {
    vreal along[DIMENSION];
    @metric(geometry, node, r, along);
    EACH(d, DIMENSION) n[d] += @face_normal[face][r] * along[d];
  }
  return normalise(n);
% end
}

INLINE vreal @mean_weight(const global vreal *geometry, int node) {
% if curved then
  return geometry[${at.mean_weight} + node];
% else
  return @weight[node] * ${1 / volume};
% end
}

// The mean that the scheme conserves. It is exact for a constant.
INLINE void @mean(const global vreal *geometry, const global vreal *u, vreal *mean) {
  EACH(v, VARIABLES) mean[v] = 0;
  @EACH_NODE(i) if (i > 0)
    EACH(v, VARIABLES) mean[v] += @mean_weight(geometry, i) * (u[i * VARIABLES + v] - u[v]);
  EACH(v, VARIABLES) mean[v] += u[v];
}
