% -- The pass that damps the divergence of a vector B inside each cell. A sweep is a step of steepest descent on the
% -- integral of (div B)^2 over the cell:
% --
% --   B <- B + (1.5 / lambda) G div B,
% --
% -- where G is the gradient with 0 outside the cell, so the adjoint of -div, and lambda bounds the eigenvalues of
% -- -div G. It keeps the mean of an affine cell, and only lowers the integral of B^2. Each Euler step takes a share of
% -- what some sweeps would change.
% local sweeps, share, roots = 4, 0.4, {}
% for _, factor in ipairs(factors) do
%   local inward = tables.gradient_within(factor)
%   for a = 0, factor.dimension - 1 do
%     roots[factor.axis + a + 1] = math.sqrt(tables.greatest_stiffness(factor, inward, a))
%   end
% include("templates/common/matrix.cl", { name = "cleaning_slopes" .. factor.number, matrix = factor.slopes })
% include("templates/common/matrix.cl", { name = "cleaning_gradient" .. factor.number, matrix = inward })
% end

% include("templates/common/inverse_map.cl", { name = "cleaning_map" })

% include("templates/schedule/pass.cl", { name = "damp_divergence" })
  const int component[DIMENSION] = ${model.solenoidal.vector};
  const real root[DIMENSION] = ${roots}; // of lambda along each reference axis
  global vreal (*work)[DIMENSION + 1] = (global vreal (*)[DIMENSION + 1])cleaning;
  vreal map[DIMENSION][DIMENSION], lambda = 0;
  ROLLED @EACH_OWN_NODE(i) {
    vreal own = 0;
    @cleaning_map(geometry, i, map);
    EACH(r, DIMENSION) EACH(s, DIMENSION) {
      vreal product = 0;
      EACH(d, DIMENSION) product += map[r][d] * map[s][d];
      own += root[r] * root[s] * fabs(product);
    }
    lambda = MAX(own, lambda);
    EACH(d, DIMENSION) work[i][d] = 0;
  }
  const vreal descent = ${1.5} / @cell_greatest(at, lambda);
  ROLLED for (int sweep = 0; sweep < ${sweeps}; sweep++) {
    ROLLED @EACH_OWN_NODE(i) {
      vreal divergence = 0;
      @cleaning_map(geometry, i, map);
% for _, factor in ipairs(factors) do local n, stride = factor.nodes, factor.stride
      ${unroll(n <= 6 and not gpu)} for (int j = 0; j < ${n}; j++) {
        const int row = i / ${stride} % ${n}, k = i + (j - row) * ${stride};
        EACH(a, ${factor.dimension}) EACH(d, DIMENSION) if (${not aligned} || d == ${factor.axis} + a) {
          const vreal B = state[k * VARIABLES + component[d]] - state[i * VARIABLES + component[d]] + work[k][d];
          divergence += @cleaning_slopes${factor.number}[a * ${n} + row][j] * map[${factor.axis} + a][d] * B;
        }
      }
% end
      work[i][DIMENSION] = descent * divergence;
    }
    SYNCHRONISE;
    ROLLED @EACH_OWN_NODE(i) {
      vreal slope[DIMENSION];
      EACH(r, DIMENSION) slope[r] = 0;
% for _, factor in ipairs(factors) do local n, stride = factor.nodes, factor.stride
      ${unroll(n <= 6 and not gpu)} for (int j = 0; j < ${n}; j++) {
        const int row = i / ${stride} % ${n};
        EACH(a, ${factor.dimension}) slope[${factor.axis} + a] +=
            @cleaning_gradient${factor.number}[a * ${n} + row][j] * work[i + (j - row) * ${stride}][DIMENSION];
      }
% end
      @cleaning_map(geometry, i, map);
      EACH(d, DIMENSION) EACH(r, DIMENSION) if (${not aligned} || r == d) work[i][d] += slope[r] * map[r][d];
    }
    SYNCHRONISE;
  }
  const block_step rate = ${share} / (STAGE_DT);
  ROLLED @EACH_OWN_NODE(i) EACH(d, DIMENSION) gain[i * VARIABLES + component[d]] += rate * work[i][d];
% if model.solenoidal.energy then

  // The energy follows B^2 / 2 from node to node, but keeps its mean. So what B loses heats the cell evenly.
  vreal mean = 0;
  ROLLED @EACH_OWN_NODE(i) {
    vreal change = 0;
    EACH(d, DIMENSION) change += (state[i * VARIABLES + component[d]] + ${share / 2} * work[i][d]) * work[i][d];
    work[i][DIMENSION] = change;
    mean += @mean_weight(geometry, i) * change;
  }
  mean = @cell_sum(at, mean);
  ROLLED @EACH_OWN_NODE(i) gain[i * VARIABLES + ${model.solenoidal.energy}] += rate * (work[i][DIMENSION] - mean);
% end
}
