% -- Finite volumes round the nodes (see src/element/subcells.h). They take the cell's own fluxes at
% -- its faces, so they change the mean exactly as the high-order scheme does.
% local given = #model.given
% for _, factor in ipairs(factors) do
%   local f, n, d, m, subcells = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.subcells
%   local loop = d == 1 and n <= 4 and "UNROLL" or "ROLLED"
%   local sloped = d == 1 and shock_capturing == "blend" and order > 1
constant uchar @ends${f}[][2] = ${subcells.ends};
% include("templates/matrix.cl", { name = prefix .. "area" .. f, matrix = subcells.areas })
constant uchar @facet_node${f}[] = ${factor.facet_node};
%   for _, key in ipairs { "share", "spread", d > 1 and "average" or nil } do
% include("templates/matrix.cl", { name = prefix .. key .. f, matrix = subcells[key] })
%   end
%   if sloped then
%     local gaps, edge = {}, -1
%     for j = 1, n - 1 do
%       edge = edge + factor.weight[j]
%       gaps[j] = { 1 / (factor.x[j + 1][1] - factor.x[j][1]), edge - factor.x[j][1], edge - factor.x[j + 1][1] }
%     end
// For each interface: one over the gap between its nodes, and its offset from each of them.
constant real @gap${f}[][3] = ${gaps};
%   end

INLINE void @subcell_sweep${f}(const global vreal *q, const global vreal *geometry, const global real *levels,
                                const vreal *area, vreal across[][VARIABLES], vreal outflow[][VARIABLES]) {
  vreal x[DIMENSION], n[DIMENSION], passed[VARIABLES];
%   if d == 1 and not curved then
  const vreal width = @normal(geometry, 0, ${factor.first_face + 1}, n);
%   elseif curved then
  // The subcells of a curved cell do not quite close, so the flux of one state is taken from all.
  vreal base[DIMENSION][VARIABLES];
  EACH(v, VARIABLES) passed[v] = q[v];
  @position(geometry, 0, x);
  EACH(a, DIMENSION) {
    EACH(b, DIMENSION) n[b] = (real)(a == b);
    flux(passed, n, x, base[a]);
  }
%   end
  ROLLED for (int s = 0; s < ${N // n}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal u[${n}][VARIABLES], lost[${n}][VARIABLES];
    ${loop} for (int j = 0; j < ${n}; j++)
      EACH(v, VARIABLES) u[j][v] = q[(first + j * ${factor.stride}) * VARIABLES + v];
%   if d > 1 then
    % include("templates/product.cl", { name = prefix .. "average" .. f, matrix = subcells.average, width = V,
    %   input = "(u[j][v] - u[0][v])", output = "lost[i][v] = u[0][v] + sum[t][v]" })
    ROLLED for (int j = 0; j < ${n}; j++) {
      const vreal_mask sound = breach(lost[j], levels) == WR_SOUND;
      EACH(v, VARIABLES) u[j][v] = sound ? lost[j][v] : u[j][v];
    }
%   end
    ${loop} for (int j = 0; j < ${n}; j++) EACH(v, VARIABLES) lost[j][v] = 0;
%   if sloped then

    // Slopes of the primitive variables, by minmod.
    vreal w[${n}][${given}], slope[${n}][${given}];
    ROLLED for (int j = 0; j < ${n}; j++) primitives(u[j], w[j]);
    EACH(v, ${given}) slope[0][v] = slope[${n - 1}][v] = 0;
    ROLLED for (int j = 1; j < ${n - 1}; j++) EACH(v, ${given}) {
      const vreal behind = (w[j][v] - w[j - 1][v]) * @gap${f}[j - 1][0], ahead =
          (w[j + 1][v] - w[j][v]) * @gap${f}[j][0];
      const vreal least = MIN(behind, ahead), most = MAX(behind, ahead);
      slope[j][v] = MAX(least, (vreal)(0)) + MIN(most, (vreal)(0));
    }
%   end

    ${n <= 3 and not sloped and loop or "ROLLED"} for (int k = 0; k < ${#subcells.ends}; k++) {
      vreal side[2][VARIABLES], excess = 0;
      EACH(b, DIMENSION) ${(d > 1 or curved) and "n[b] = " or ""}x[b] = 0;
      EACH(e, 2) {
        const int j = @ends${f}[k][e], node = first + j * ${factor.stride};
        vreal at[DIMENSION];
        @position(geometry, node, at);
        EACH(b, DIMENSION) x[b] += at[b] / 2;
%   if d > 1 or curved then
        EACH(a, ${d}) {
          @metric(geometry, node, ${factor.axis} + a, at);
          EACH(b, DIMENSION) n[b] += ${d > 1 and ("%sarea%d[k][a] * "):format(prefix, f) or ""}at[b] / 2;
        }
%   end
%   if sloped then
        vreal edge[${given}];
        EACH(v, ${given}) edge[v] = w[j][v] + @gap${f}[k][1 + e] * slope[j][v];
        conserve(edge, side[e]);
        const vreal_mask sound = breach(side[e], levels) == WR_SOUND;
        EACH(v, VARIABLES) side[e][v] = sound ? side[e][v] : u[j][v];
%   else
        EACH(v, VARIABLES) side[e][v] = u[j][v];
%   end
      }
      const vreal size = ${d == 1 and not curved and "width" or "normalise(n)"};
      ${along("riemann", factor.axis)}side[0], side[1], n, x, &excess, passed);
      EACH(v, VARIABLES) {
%   if curved then
        EACH(b, DIMENSION) passed[v] -= n[b] * base[b][v];
%   end
        lost[@ends${f}[k][0]][v] += size * passed[v];
        lost[@ends${f}[k][1]][v] -= size * passed[v];
      }
    }

    ${loop} for (int facet = 0; facet <= ${d}; facet++) ${loop} for (int j = 0; j < ${m}; j++) {
      const int face = ${factor.first_face} + facet, point = @face_start[face] + s * ${m} + j;
      EACH(v, VARIABLES) passed[v] = area[face] * across[point][v];
%   if curved then
      const vreal size = @normal(geometry, @face_node[point], face, n);
      EACH(v, VARIABLES) EACH(b, DIMENSION) passed[v] -= size * n[b] * base[b][v];
%   end
      ${loop} for (int i = 0; i < ${m}; i++)
        EACH(v, VARIABLES) lost[@facet_node${f}[facet * ${m} + i]][v] += @share${f}[i][j] * passed[v];
    }
    % include("templates/product.cl", { name = prefix .. "spread" .. f, matrix = subcells.spread, width = V,
    %   input = "lost[j][v]", output = ("outflow[first + i * %d][v] %s= sum[t][v]"):format(factor.stride,
    %     f > 0 and "+" or "") })
  }
}

% end
// The stage as the subcells would take it.
OUTLINE void @subcell_stage(const global vreal *start, const global vreal *q, const global vreal *geometry,
                            const global real *levels, real time, real dt, real share,
                            const vreal *area, vreal across[][VARIABLES], vreal low[][VARIABLES]) {
% for _, factor in ipairs(factors) do
  @subcell_sweep${factor.number}(q, geometry, levels, area, across, low);
% end
  @complete(q, geometry, time, low);
  @EACH_NODE(i)
    EACH(v, VARIABLES) low[i][v] = next_stage(start[i * VARIABLES + v], q[i * VARIABLES + v], low[i][v], dt, share);
}
