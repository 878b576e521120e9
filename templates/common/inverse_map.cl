% -- Defines @`name`.
// The gradients of the reference coordinates at a node, as [reference axis][axis].
INLINE void @${name}(@GEOMETRY *geometry, int node, vreal map[][DIMENSION]) {
  EACH(r, DIMENSION) {
    @metric(geometry, node, r, map[r]);
    EACH(d, DIMENSION) map[r][d] *= ${curved and "geometry->inverse_jacobian[node]" or 1};
  }
}
