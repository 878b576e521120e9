% -- The pass that finds the diffusive fluxes at the nodes. The tile's states give way to their potentials, and those
% -- beyond the faces to the jumps that are lifted.
% for _, factor in ipairs(factors) do
% include("templates/common/matrix.cl",
%   { name = "gradient" .. factor.number, matrix = tables.transpose(tables.gradient(factor), 1) })
% end

% include("templates/schedule/pass.cl", { name = "find_diffusion" })
  local real (*w)[VARIABLES] = @NODAL(at.cell), (*jump)[VARIABLES] = @SPARE(at.cell);
  @gather_beyond(at, all_state, links, records, node_lists, tile);
  ROLLED @EACH_OWN(point, @FACE_POINTS) {
    const int face = @face_of(point), node = @face_node[point];
    real inner[VARIABLES], outer[VARIABLES], x[DIMENSION], near[POTENTIALS], far[POTENTIALS];
    EACH(v, VARIABLES) inner[v] = w[node][v], outer[v] = jump[point][v];
    const global int *record = links[face].kind == WR_SPECIAL ? records + links[face].place : 0;
    const int condition = record ? record[WR_RECORD_CONDITION] : -1;
% if rotating then
    if (record && record[WR_RECORD_ROTATION] >= 0) rotate_vectors(rotations + 9 * record[WR_RECORD_ROTATION], 0, outer);
% end
% if #model.boundaries > 0 then
    if (condition >= 0) {
      real mean[VARIABLES];
      @mean(geometry, tile->value[at.cell], mean);
      @boundary_value(geometry, constants, face, node, condition, stage.time, inner, mean, outer);
    }
% end
    @position(geometry, node, x);
    potentials(inner, x, near);
    potentials(outer, x, far);
    real lifted[POTENTIALS];
    EACH(k, POTENTIALS) lifted[k] = (condition >= 0 ? 1 : 0.5f) * (far[k] - near[k]);
% if hanging then
    if (hangs(links[face], records))
      take_from_mortar(mortar_jumps, POTENTIALS, records + links[face].place, point - @face_start[face], lifted);
% end
    EACH(k, POTENTIALS) jump[point][k] = lifted[k];
  }
  SYNCHRONISE;
  real q[@HOLDS][VARIABLES];
  @EACH_OWN_NODE(i) {
    real x[DIMENSION], own[POTENTIALS];
    EACH(v, VARIABLES) q[@HELD(i)][v] = w[i][v];
    @position(geometry, i, x);
    potentials(q[@HELD(i)], x, own);
    EACH(k, POTENTIALS) w[i][k] = own[k];
  }
  SYNCHRONISE;
  @EACH_OWN_NODE(i) {
    real slope[DIMENSION][POTENTIALS] = {{0}};
% for _, factor in ipairs(factors) do
%   local f, n, d, m, stride = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.stride
    {
      const int row = i / ${stride} % ${n}, slice = i % ${stride} + i / ${stride * n} * ${stride};
      ROLLED for (int j = 0; j < ${n}; j++) EACH(a, ${d}) EACH(k, POTENTIALS)
        slope[${factor.axis} + a][k] += @gradient${f}[j][a * ${n} + row] * (w[i + (j - row) * ${stride}][k] - w[i][k]);
      ROLLED for (int j = 0; j < ${(d + 1) * m}; j++) {
        const int point = @face_start[${factor.first_face} + j / ${m}] + slice * ${m} + j % ${m};
        EACH(a, ${d}) EACH(k, POTENTIALS)
          slope[${factor.axis} + a][k] += @gradient${f}[${n} + j][a * ${n} + row] * jump[point][k];
      }
    }
% end
    @store_diffusion(geometry, @cell_scales(geometry), i, q[@HELD(i)], slope, diffusion + i * DIFFUSION);
  }
}
