% -- The map of an affine or multilinear cell, at any reference point xi. It is a polynomial in xi + 1, of degree at
% -- most 1 along each axis, whose coefficients are the geometry's `map`.
% local powers = {}
% for _, corner in ipairs(corner_lattice) do
%   local axes, degree = 0, 0
%   for r, power in ipairs(corner) do axes, degree = axes + (power << r - 1), degree + power end
%   if multilinear or degree <= 1 then table.insert(powers, axes) end
% end
// The sum of the map's terms that have all the axes in the bit mask `with` and none of those in `without`,
// differentiated along the former.
INLINE vreal @map_terms(@GEOMETRY *geometry, const real *xi, int with, int without, int d) {
  const int axes[] = ${powers};
  vreal sum = -0.0f;
  UNROLL for (int term = ${#powers - 1}; term >= 0; term--) {
    if ((axes[term] & (with | without)) != with) continue;
    real product = 1;
    EACH(r, DIMENSION) if (axes[term] & ~with & 1 << r) product *= xi[r] + 1;
    sum += product * geometry->map[term][d];
  }
  return sum;
}

INLINE void @position_at(@GEOMETRY *geometry, const real *xi, vreal *x) {
  EACH(d, DIMENSION) x[d] = @map_terms(geometry, xi, 0, 0, d);
}

INLINE void @metric_at(@GEOMETRY *geometry, const real *xi, int axis, vreal *n) {
% if multilinear then
  // The tangents along the other axes, written so that the points of a line along this one share most of the work.
  vreal tangent[DIMENSION - 1][DIMENSION];
  EACH(k, DIMENSION - 1) EACH(d, DIMENSION) {
    const int own = 1 << axis, other = 1 << (axis + 1 + k) % DIMENSION;
    const vreal start = @map_terms(geometry, xi, other, own, d), slope = @map_terms(geometry, xi, other | own, 0, d);
    tangent[k][d] = start + (xi[axis] + 1) * slope;
  }
%   if D == 2 then
  n[0] = axis == 0 ? tangent[0][1] : -tangent[0][1];
  n[1] = axis == 0 ? -tangent[0][0] : tangent[0][0];
%   else
  EACH(d, 3)
    n[d] = tangent[0][(d + 1) % 3] * tangent[1][(d + 2) % 3] - tangent[0][(d + 2) % 3] * tangent[1][(d + 1) % 3];
%   end
% else
  EACH(d, DIMENSION) n[d] = geometry->metric[0][axis][d];
% end
}
