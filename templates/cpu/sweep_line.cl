% -- The same as sweep.cl for a line factor of an affine cell. Every flux is along one unit vector,
% -- so the Riemann solver and the volume term share their work on the two end nodes.
% local n, lower, upper = factor.nodes, factor.first_face, factor.first_face + 1
% local name = prefix .. "divergence" .. factor.number
constant real ${name}[${n}][${n + 2}] = ${factor.divergence};

// Adds to `outflow`, and replaces the states in `beyond` by the fluxes out through the faces.
INLINE void @sweep${factor.number}(const global vreal *q, const global vreal *geometry, const vreal *open,
                        vreal beyond[][VARIABLES], vreal outflow[][VARIABLES]) {
  vreal n[DIMENSION];
  const vreal size = @normal(geometry, 0, ${upper}, n);
% if model.programs.transport then
  const vreal excess[2] = {-geometry[${at.excess + lower}], geometry[${at.excess + upper}]};
% else
  const vreal excess[2] = {0, 0};
% end
  ROLLED for (int s = 0; s < ${N // n}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal *below = beyond[@face_start[${lower}] + s], *above = beyond[@face_start[${upper}] + s];
    vreal f[${n}][VARIABLES], entering[VARIABLES], leaving[VARIABLES];
    EACH(j, ${n}) {
      const int node = first + j * ${factor.stride};
      vreal u[VARIABLES], x[DIMENSION];
      EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
      @position(geometry, node, x);
      flux(u, n, x, f[j]);
      if (j == 0) riemann(below, u, n, x, &excess[0], entering);
      if (j == ${n - 1}) riemann(u, above, n, x, &excess[1], leaving);
    }
    EACH(v, VARIABLES) {
% if closed then
      entering[v] *= open[${lower}];
      leaving[v] *= open[${upper}];
% end
% if shock_capturing ~= "none" then
      below[v] = -size * entering[v];
      above[v] = size * leaving[v];
% end
      // The flux at the first node is taken from all the others, so that a constant gives exactly 0.
      EACH(i, ${n}) {
        vreal sum = ${name}[i][${n}] * (f[0][v] - entering[v]);
        UNROLL for (int j = 1; j < ${n}; j++) sum += ${name}[i][j] * (f[j][v] - f[0][v]);
        sum += ${name}[i][${n + 1}] * (leaving[v] - f[0][v]);
        outflow[first + i * ${factor.stride}][v] ${factor.number > 0 and "+=" or "="} size * sum;
      }
    }
  }
}
