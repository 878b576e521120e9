% -- The high-order update. States cross global memory in contiguous runs, by way of local memory.
% if limit_only then
@KERNEL @stage(ARGUMENTS) {
  % include("templates/prologue.cl")
  for (int k = get_global_id(0); k < blocks * @VALUES; k += get_global_size(0)) to[first_value + k] =
      from[first_value + k];
}
% return end
% local turns = (N + team - 1) // team
% for _, factor in ipairs(factors) do
% include("templates/matrix.cl", { name = prefix .. "operator" .. factor.number, matrix = factor.divergence })
% end

// The state beyond one point of a face, and the flux out. Returns the step rate that a boundary state calls for.
INLINE real @face_flux(const global real *state, const global real *q, const global real *geometry,
                       const global int4 *links, const global int *records, const global int *node_lists,
                       const global real *turns, real time, int point, const real *u, real *beyond,
                       real *across) {
  int face = 0;
  EACH(f, @FACES - 1) face += point >= @face_start[f + 1];
  const int4 link = links[face];
  const global int *record = records + (link.x < 0 ? link.y : 0);
  const int node = @face_node[point], list = link.x < 0 ? record[WR_BEYOND_NODES] : link.y;
  const global real *outer = state + (link.x < 0 ? record[WR_BEYOND_STATE] : link.x) +
      node_lists[list + point - @face_start[face]];
  real x[DIMENSION], n[DIMENSION], rate = 0;
  EACH(v, VARIABLES) beyond[v] = outer[v];
  @position(geometry, node, x);
  real size = @normal(geometry, node, face, n);
% if rotations then
  if (link.x < 0 && record[WR_BEYOND_ROTATION] >= 0) rotate_vectors(turns + 9 * record[WR_BEYOND_ROTATION], 0,
      beyond);
% end
% if #model.boundaries > 0 then
  const int condition = link.x < 0 ? record[WR_BEYOND_CONDITION] : -1;
  if (condition >= 0) {
    real mean[VARIABLES];
    @mean(geometry, q, mean);
%   for k = 0, #model.boundaries - 1 do
    if (condition == ${k}) boundary${k}(u, x, &time, n, mean, beyond);
%   end
    rate = @boundary_rate(geometry, node, size, n, x, beyond);
%   for k, boundary in ipairs(model.boundaries) do if boundary.closed then
    if (condition == ${k - 1}) size = 0;
%   end end
  }
% end
  const real excess = ${model.programs.transport and ("geometry[%d + face]"):format(at.excess) or 0};
  riemann(u, beyond, n, x, &excess, across);
  EACH(v, VARIABLES) across[v] *= size;
  return rate;
}

#define @EACH_OWN(k, i) EACH(k, ${turns}) for (int i = member + k * @TEAM; i < @NODES && live; i = @NODES)

@KERNEL @stage(ARGUMENTS) {
  local real flat[@CREW * @VALUES], across[@CREW][@FACE_NODES][VARIABLES], fastest[@GROUP], steepest[@GROUP];
  % include("templates/prologue.cl")
  const int item = get_local_id(0), c = item / @TEAM, member = item % @TEAM;
  local real (*held)[@NODES][VARIABLES] = (local real (*)[@NODES][VARIABLES])flat;
  @EACH_CREW(first) {
    const int offset = first_value + first * @VALUES, values = min(blocks - first, (int)@CREW) * @VALUES;
    const bool live = first + c < blocks;
    const int cell = live ? first + c : first;
    const global real *geometry = geometries + (size_t)cell * ${at.size};
    for (int k = item; k < values; k += @GROUP) flat[k] = from[offset + k];
    barrier(CLK_LOCAL_MEM_FENCE);

    real now[${turns}][VARIABLES], loss[${turns}][VARIABLES], rate = 0, jump = 0;
    real base[${turns}][VARIABLES], slanted[${turns}][VARIABLES];
    @EACH_OWN(k, i) EACH(v, VARIABLES) now[k][v] = held[c][i][v], loss[k][v] = 0;
    ROLLED for (int point = member; point < @FACE_NODES && live; point += @TEAM) {
      real u[VARIABLES], beyond[VARIABLES], out[VARIABLES];
      EACH(v, VARIABLES) u[v] = held[c][@face_node[point]][v];
      const real called_for = @face_flux(from, from + offset + c * @VALUES, geometry, links + cell * @FACES, records,
                                         node_lists, turns, time, point, u, beyond, out);
      rate = MAX(called_for, rate);
% if shock_capturing == "blend" then
      jump = MAX(indicator_jump(u, beyond), jump);
% end
      EACH(v, VARIABLES) across[c][point][v] = out[v];
    }
    fastest[item] = rate, steepest[item] = jump;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (member == 0 && live) {
      for (int m = 1; m < @TEAM; m++) rate = MAX(fastest[item + m], rate), jump = MAX(steepest[item + m], jump);
      marks[2 * cell] = rate, marks[2 * cell + 1] = stage ? jump : 0; // until the later kernels replace them
    }
% for _, factor in ipairs(factors) do for a = 0, factor.dimension - 1 do
%   local n, points, d, m, stride = factor.nodes, factor.points, factor.dimension, factor.facet_nodes, factor.stride
%   local function use(column, value)
%     if not (clblast and d > 1) then return ("loss[k][v] += %soperator%d[own][%s] * (%s);"):format(prefix,
%       factor.number, column, value) end
%     return ("if (phase == 0 && j %% %d == own) operands[(%s) * row + (cell * %d + s) * VARIABLES + v] = %s;")
%       :format(n, column, N // n, value)
%   end

    // Along reference axis ${factor.axis + a}. The flux at a slice's first point is taken from all the others.
    ROLLED for (int done = 0; done < ${points}; done += ${n}) {
      @EACH_OWN(k, i) {
        const int own = i / ${stride} % ${n};
%   if factor.to_points then
        real along[${d}][VARIABLES];
        @volume_flux${factor.number}(from + offset + c * @VALUES, geometry, levels, i - own * ${stride},
            min(done + own, ${points - 1}), along);
        EACH(v, VARIABLES) held[c][i][v] = along[${a}][v];
%   else
        real x[DIMENSION], n[DIMENSION], along[VARIABLES];
        @position(geometry, i, x);
        @metric(geometry, i, ${factor.axis + a}, n);
        flux(now[k], n, x, along);
        EACH(v, VARIABLES) held[c][i][v] = along[v];
%   end
      }
      barrier(CLK_LOCAL_MEM_FENCE);
      @EACH_OWN(k, i) {
        const int own = i / ${stride} % ${n}, head = i - own * ${stride}, s = i % ${stride} +
            i / ${stride * n} * ${stride};
%   if clblast and d > 1 then
        const size_t row = (size_t)blocks * ${N // n * V};
        if (phase == 1 && stage > 0) EACH(v, VARIABLES) loss[k][v] =
            products[own * row + (cell * ${N // n} + s) * VARIABLES + v];
%   end
        if (done == 0) {
          EACH(v, VARIABLES) base[k][v] = held[c][head][v], slanted[k][v] ${a > 0 and "+=" or "="} base[k][v];
%   for _, facet in ipairs { a, a == d - 1 and d or nil } do
          ROLLED for (int j = 0; j < ${m}; j++) EACH(v, VARIABLES)
%     local crossing = ("across[c][%sface_start[%d] + s * %d + j][v]"):format(prefix, factor.first_face + facet, m)
            ${use(d * points + facet * m .. " + j", crossing .. (facet < d and " + base[k][v]" or " - slanted[k][v]"))}
%   end
        }
        ROLLED for (int j = 0; j < min(${n}, ${points} - done); j++) EACH(v, VARIABLES)
          ${use(a * points .. " + done + j", ("held[c][head + j * %d][v] - base[k][v]"):format(stride))}
      }
      barrier(CLK_LOCAL_MEM_FENCE);
    }
% end end

% if curved then
    // As in cpu/update.cl: divide by the Jacobian, and restore the exact mean.
    @EACH_OWN(k, i) EACH(v, VARIABLES) held[c][i][v] = @mean_gap(geometry, i) * loss[k][v];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int v = member; v < VARIABLES && live; v += @TEAM) {
      real missed = 0;
      for (int i = 0; i < @NODES; i++) missed += held[c][i][v];
      across[c][0][v] = missed;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    @EACH_OWN(k, i) EACH(v, VARIABLES) loss[k][v] = loss[k][v] * geometry[${at.inverse_jacobian} + i] +
        across[c][0][v];
% end
    @EACH_OWN(k, i) {
% if model.programs.source then
      real x[DIMENSION], gain[VARIABLES];
      @position(geometry, i, x);
      source(now[k], x, &time, gain);
      EACH(v, VARIABLES) loss[k][v] -= gain[v];
% end
      EACH(v, VARIABLES) held[c][i][v] = loss[k][v];
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = item; k < values && phase == 1; k += @GROUP)
      to[offset + k] = stage ? next_stage(start[offset + k], from[offset + k], flat[k], dt, share) : from[offset + k];
    barrier(CLK_LOCAL_MEM_FENCE);
  }
}
