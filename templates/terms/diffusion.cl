% -- Diffusion, by the first scheme of Bassi and Rebay (1997) with a small penalty. The potentials w are the functions
% -- of the state whose gradients the flux F reads. With {.} for the mean of a face's two sides, and [.] for the jump:
% --
% --   1. The gradient at the nodes is that of w's interpolant, plus the lifting of ({w} - w) n from the faces.
% --   2. F at the nodes goes in the field `diffusion`, and its interpolant is taken from the convective flux.
% --   3. Through a face, the flux is {F} . n + {F(gradient = [w] n / h)} . n, where h is the wider cell's width.
% --
% -- Without the penalty, odd orders would lose an order wherever no wave damps the jumps.
enum { POTENTIALS = ${model.diffusion.potentials}, TENSOR = ${model.diffusion.entries}, DIFFUSION = TENSOR + 1 };

${traced("potentials", "potentials")}

${traced("diffusion_tensor", "diffusion_tensor")}

${directed("diffusion_along", "diffusion_along")}

${directed("diffusion_penalty", "diffusion_penalty")}

${traced("diffusivity", "diffusivity")}

// Takes the diffusive flux along n from a convective one.
INLINE void take_diffusion(int axis, const vreal *tensor, const vreal *n, vreal *flux) {
  vreal part[VARIABLES];
  diffusion_along(axis, tensor, n, part);
  EACH(v, VARIABLES) flux[v] -= part[v];
}

// One side of a face.
typedef struct {
  vreal q[VARIABLES], flux[VARIABLES]; // the flux is along the face's normal
  vreal inverse_width;
} diffusion_side;

// `stored` is a node's part of the field `diffusion`.
INLINE void fill_side(int axis, const vreal *q, const vreal *stored, const vreal *n, diffusion_side *side) {
  EACH(v, VARIABLES) side->q[v] = q[v];
  diffusion_along(axis, stored, n, side->flux);
  side->inverse_width = stored[TENSOR];
}

// The diffusive flux along the unit normal n, which enters the inner side.
INLINE void diffusion_between(int axis, const diffusion_side *inner, const diffusion_side *outer, const vreal *n,
                              const vreal *x, vreal *flux) {
  vreal near[POTENTIALS], far[POTENTIALS], slope[POTENTIALS], of_inner[VARIABLES], of_outer[VARIABLES];
  potentials(inner->q, x, near);
  potentials(outer->q, x, far);
  EACH(k, POTENTIALS) slope[k] = (far[k] - near[k]) * MIN(inner->inverse_width, outer->inverse_width);
  diffusion_penalty(axis, inner->q, slope, n, x, of_inner);
  diffusion_penalty(axis, outer->q, slope, n, x, of_outer);
  EACH(v, VARIABLES) flux[v] = 0.5f * ((inner->flux[v] + outer->flux[v]) + (of_inner[v] + of_outer[v]));
}

% include("templates/limiter/diffusive_share.cl")
