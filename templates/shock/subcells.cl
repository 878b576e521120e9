% -- Finite volumes round the nodes (see src/element/subcells.h). They take the cell's own fluxes at
% -- its faces, so they change the mean exactly as the high-order scheme does.
% local given = #model.given
% for _, factor in ipairs(factors) do
%   local f, n, d, m, subcells = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.subcells
%   local loop = unroll(d == 1 and n <= 4)
%   local sloped = d == 1 and shock_capturing == "blend" and order > 1
constant uchar @ends${f}[][2] = ${subcells.ends};
constant uchar @facet_node${f}[] = ${factor.facet_node};
% include("templates/common/matrix.cl", { name = "share" .. f, matrix = subcells.share })
% include("templates/common/product.cl", { name = "spread" .. f, matrix = subcells.spread, width = V })
%   if d > 1 then
% include("templates/common/matrix.cl", { name = "area" .. f, matrix = subcells.areas })
% include("templates/common/product.cl", { name = "average" .. f, matrix = subcells.average, width = V })
%   elseif sloped then
// For each interface: one over the gap between its nodes, and its offset from each of them.
constant real @gap${f}[][3] = ${subcells.gaps};
%   end

INLINE void @subcell_sweep${f}(const global vreal *q, const global @geometry *geometry,
    const global run_constants *constants, const vreal *area, const vreal flux[][VARIABLES],
        vreal divergence[][VARIABLES]) {
  vreal x[DIMENSION], n[DIMENSION], passed[VARIABLES];
%   if d == 1 and not curved then
  const vreal width = @normal(geometry, 0, ${factor.first_face + 1}, n);
%   elseif curved then
  // The subcells of a curved cell do not quite close, so the flux of one state is taken from all.
  vreal reference[DIMENSION][VARIABLES];
  EACH(v, VARIABLES) passed[v] = q[v];
  @position(geometry, 0, x);
  EACH(a, DIMENSION) {
    EACH(b, DIMENSION) n[b] = (real)(a == b);
    total_flux(ANY_AXIS, passed, n, x, reference[a]);
  }
%   end
  ROLLED for (int s = 0; s < ${nodes // n}; s++) {
    const int first = @SLICE_START${f}(s);
    vreal u[${n}][VARIABLES], lost[${n}][VARIABLES];
    ${loop} for (int j = 0; j < ${n}; j++)
      EACH(v, VARIABLES) u[j][v] = q[(first + j * ${factor.stride}) * VARIABLES + v];
%   if d > 1 then
    vreal average[${n}][VARIABLES];
    ROLLED for (int j = 0; j < ${n}; j++) EACH(v, VARIABLES) lost[j][v] = u[j][v] - u[0][v], average[j][v] = u[0][v];
    @average${f}(constants, lost, average, 1, true);
    ROLLED for (int j = 0; j < ${n}; j++) {
      const vreal_mask sound = breach(average[j], constants) == WR_SOUND;
      EACH(v, VARIABLES) u[j][v] = sound ? average[j][v] : u[j][v];
    }
%   end
    ${loop} for (int j = 0; j < ${n}; j++) EACH(v, VARIABLES) lost[j][v] = 0;
%   if sloped then

    // Slopes of the primitive variables, by minmod.
    vreal w[${n}][${given}], slope[${n}][${given}];
    ROLLED for (int j = 0; j < ${n}; j++) primitives(u[j], w[j]);
    EACH(v, ${given}) slope[0][v] = slope[${n - 1}][v] = 0;
    ROLLED for (int j = 1; j < ${n - 1}; j++) EACH(v, ${given}) {
      const vreal behind = (w[j][v] - w[j - 1][v]) * @gap${f}[j - 1][0];
      const vreal ahead = (w[j + 1][v] - w[j][v]) * @gap${f}[j][0];
      const vreal least = MIN(behind, ahead), most = MAX(behind, ahead);
      slope[j][v] = MAX(least, (vreal)(0)) + MIN(most, (vreal)(0));
    }
%   end

    ${unroll(d == 1 and n <= 3 and not sloped)} for (int k = 0; k < ${#subcells.ends}; k++) {
      vreal side[2][VARIABLES], excess = 0;
      EACH(b, DIMENSION) x[b] = 0;
%   if d > 1 or curved then
      EACH(b, DIMENSION) n[b] = 0;
%   end
      EACH(e, 2) {
        const int j = @ends${f}[k][e], node = first + j * ${factor.stride};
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
%   if sloped then
        vreal edge[${given}];
        EACH(v, ${given}) edge[v] = w[j][v] + @gap${f}[k][1 + e] * slope[j][v];
        conserve(edge, side[e]);
        const vreal_mask sound = breach(side[e], constants) == WR_SOUND;
        EACH(v, VARIABLES) side[e][v] = sound ? side[e][v] : u[j][v];
%   else
        EACH(v, VARIABLES) side[e][v] = u[j][v];
%   end
      }
%   if d == 1 and not curved then
      const vreal size = width;
%   else
      const vreal size = normalise(n);
%   end
      total_riemann(@AXIS(${factor.axis}), side[0], side[1], n, x, &excess, passed);
      EACH(v, VARIABLES) {
%   if curved then
        EACH(b, DIMENSION) passed[v] -= n[b] * reference[b][v];
%   end
        lost[@ends${f}[k][0]][v] += size * passed[v];
        lost[@ends${f}[k][1]][v] -= size * passed[v];
      }
    }

    ${loop} for (int facet = 0; facet <= ${d}; facet++) ${loop} for (int j = 0; j < ${m}; j++) {
      const int face = ${factor.first_face} + facet, point = @face_start[face] + s * ${m} + j;
      EACH(v, VARIABLES) passed[v] = area[face] * flux[point][v];
%   if curved then
      const vreal size = @normal(geometry, @face_node[point], face, n);
      EACH(v, VARIABLES) EACH(b, DIMENSION) passed[v] -= size * n[b] * reference[b][v];
%   end
      ${loop} for (int i = 0; i < ${m}; i++)
        EACH(v, VARIABLES) lost[@facet_node${f}[facet * ${m} + i]][v] += @share${f}[i][j] * passed[v];
    }
    @spread${f}(constants, lost, divergence + first, ${factor.stride}, ${f > 0});
  }
}

% end
// The stage as the subcells would take it. The flux out at a point of a face is its `area` times its `flux`.
OUTLINE void @subcell_stage(const @stage_input *in, const vreal *area, const vreal flux[][VARIABLES],
                            vreal low[][VARIABLES]) {
% for _, factor in ipairs(factors) do
  @subcell_sweep${factor.number}(in->state, in->geometry, in->constants, area, flux, low);
% end
  vreal missed[VARIABLES];
  @find_missed(in->geometry, low, missed);
  @EACH_NODE(i) EACH(v, VARIABLES)
    low[i][v] = @next_value(in, i * VARIABLES + v, @divided(in->geometry, i, low[i][v], missed[v]));
}
