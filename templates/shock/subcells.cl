% -- Finite volumes round the nodes (see src/element/subcells.h). They take the cell's own fluxes at its faces, so they
% -- change the mean exactly as the high-order scheme does. This is their mathematics; each schedule has its own sweep.
% local given = #model.given + model.auxiliary
// The subcells of a curved cell do not quite close, so the flux of one state, its first, is taken from all.
INLINE void @find_reference_flux(const @stage_input *in, vreal reference[][VARIABLES]) {
% if curved then
  vreal q[VARIABLES], x[DIMENSION], n[DIMENSION];
  EACH(v, VARIABLES) q[v] = in->state[v];
  @position(in->geometry, 0, x);
  EACH(a, DIMENSION) {
    EACH(b, DIMENSION) n[b] = (real)(a == b);
    total_flux(ANY_AXIS, q, n, x, reference[a]);
%   if diffusing then
    vreal tensor[TENSOR];
    EACH(k, TENSOR) tensor[k] = in->diffusion[k];
    take_diffusion(ANY_AXIS, tensor, n, reference[a]);
%   end
  }
% end
}

// Takes that from the flux out at a point of a face.
INLINE void @take_reference_flux(@GEOMETRY *geometry, int face, int point, vreal reference[][VARIABLES],
                                 vreal *passed) {
% if curved then
  vreal n[DIMENSION];
  const vreal size = @normal(geometry, @face_node[point], face, n);
  EACH(v, VARIABLES) EACH(b, DIMENSION) passed[v] -= size * n[b] * reference[b][v];
% end
}

// A subcell falls back on its node's state if the one that is proposed for it is out of bounds.
INLINE void @keep_sound(const global run_constants *constants, const vreal *node, vreal *proposed) {
  const vreal_mask sound = breach(proposed, constants) == WR_SOUND;
  EACH(v, VARIABLES) proposed[v] = sound ? proposed[v] : node[v];
}
% for _, factor in ipairs(factors) do local f, d, subcells = factor.number, factor.dimension, factor.subcells

constant uchar @ends${f}[][2] = ${subcells.ends};
constant uchar @facet_node${f}[] = ${factor.facet_node};
% include("templates/common/matrix.cl", { name = "share" .. f, matrix = subcells.share })
%   if d > 1 then
% include("templates/common/matrix.cl", { name = "area" .. f, matrix = subcells.areas })
%   elseif factor.sloped then
// For each interface: one over the gap between its nodes, and its offset from each of them.
constant real @gap${f}[][3] = ${subcells.gaps};

// The slope of a primitive variable at inner node j, by minmod.
INLINE vreal @slope${f}(int j, vreal before, vreal here, vreal after) {
  const vreal behind = (here - before) * @gap${f}[j - 1][0], ahead = (after - here) * @gap${f}[j][0];
  const vreal least = MIN(behind, ahead), most = MAX(behind, ahead);
  return MAX(least, (vreal)(0)) + MIN(most, (vreal)(0));
}

// The state on side e of interface k, from the node there: its state, its primitive variables and their slopes.
INLINE void @edge_state${f}(const global run_constants *constants, int k, int e, const vreal *node, const vreal *w,
    const vreal *slope, vreal *side) {
  vreal edge[${given}];
  EACH(v, ${given}) edge[v] = w[v] + @gap${f}[k][1 + e] * slope[v];
  conserve(edge, side);
  @keep_sound(constants, node, side);
}
%   end

// The flux through interface k of the slice that starts at node `first`, from its first end. Returns its area.
INLINE vreal @interface_flux${f}(@GEOMETRY *geometry, const global run_constants *constants, int first, int k,
    ${if_diffusing "const global vreal *diffusion"}vreal side[2][VARIABLES], vreal reference[][VARIABLES],
    vreal *passed) {
  vreal x[DIMENSION], n[DIMENSION], excess = 0;
  EACH(b, DIMENSION) x[b] = n[b] = 0;
  EACH(e, 2) {
    const int node = first + @ends${f}[k][e] * ${factor.stride};
    vreal at[DIMENSION];
    @position(geometry, node, at);
    EACH(b, DIMENSION) x[b] += at[b] / 2;
%   if d > 1 or curved then
    EACH(a, ${d}) {
      @metric(geometry, node, ${factor.axis} + a, at);
%     if d > 1 then
      EACH(b, DIMENSION) n[b] += @area${f}[k][a] * at[b] / 2;
%     else
      EACH(b, DIMENSION) n[b] += at[b] / 2;
%     end
    }
%   end
  }
%   if d > 1 or curved then
  const vreal size = normalise(n);
%   else
  const vreal size = @normal(geometry, 0, ${factor.first_face + 1}, n);
%   end
  total_riemann(@AXIS(${factor.axis}), side[0], side[1], n, x, &excess, passed);
%   if diffusing then
  vreal tensor[TENSOR]; // the mean of its two nodes'
  EACH(t, TENSOR) tensor[t] = 0;
  EACH(e, 2) EACH(t, TENSOR) tensor[t] += diffusion[(first + @ends${f}[k][e] * ${factor.stride}) * DIFFUSION + t] / 2;
  take_diffusion(@AXIS(${factor.axis}), tensor, n, passed);
%   end
%   if curved then
  EACH(v, VARIABLES) EACH(b, DIMENSION) passed[v] -= n[b] * reference[b][v];
%   end
  return size;
}
% end
