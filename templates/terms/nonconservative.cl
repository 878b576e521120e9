% -- The products P(q, grad q), which are linear in the gradient. Inside a cell they are taken at the nodes, as a source
% -- is: see find_products.cl. At a face, each of the two cells adds a part of the jump to its own flux out, so the flux
% -- out of one is no longer the flux into the other.
${traced("nonconservative", "nonconservative")}

% if model.programs.nonconservative_jump then
${directed("nonconservative_jump", "nonconservative_jump")}
% else
// Half the integral of P along the straight path between the states (Dal Maso, LeFloch and Murat 1995), by two Gauss
// points.
INLINE void nonconservative_jump(int axis, const vreal *inner, const vreal *outer, const vreal *n, const vreal *x,
                                 vreal *out) {
  const real share[] = {${0.5 - 12 ^ -0.5}, ${0.5 + 12 ^ -0.5}};
  vreal q[VARIABLES], gradient[VARIABLES * DIMENSION], part[VARIABLES];
  EACH(v, VARIABLES) EACH(d, DIMENSION) gradient[v * DIMENSION + d] = (outer[v] - inner[v]) * n[d];
  EACH(k, 2) {
    EACH(v, VARIABLES) q[v] = inner[v] + share[k] * (outer[v] - inner[v]);
    nonconservative(q, gradient, x, part);
    EACH(v, VARIABLES) out[v] = k ? (out[v] + part[v]) / 4 : part[v];
  }
}
% end

% local balanced = model.programs.departure_products
% if balanced then
// See lua/weir/equilibrium.lua.
${traced("departure_products", "departure_products")}

${directed("equilibrium_jump", "equilibrium_jump")}

${traced("equilibrium_flux", "equilibrium_flux")}

% end
// Adds the inner cell's part to the numerical flux out along the unit normal n.
INLINE void add_nonconservative_jump(int axis, const vreal *inner, const vreal *outer, const vreal *n, const vreal *x,
                                     vreal *flux) {
  vreal part[VARIABLES];
  nonconservative_jump(axis, inner, outer, n, x, part);
  EACH(v, VARIABLES) flux[v] += part[v];
% if balanced then
  equilibrium_jump(axis, inner, outer, n, x, part);
  EACH(v, VARIABLES) flux[v] += part[v];
% end
}
