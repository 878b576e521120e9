% -- Tells shocks from eddies, in the manner of Ducros et al. (1999), by the share
% --
% --   sum of min(div w, 0)^2 / sum of |grad w|^2
% --
% -- over a cell's nodes, where w is the velocity. It is 1 in a plane shock, and 0 in eddies and expansions.
% for _, factor in ipairs(factors) do
% include("templates/common/matrix.cl", { name = "slopes" .. factor.number, matrix = factor.slopes })
% end

INLINE void @find_velocities(const work_item at, const global vreal *u, CELL_SPACE vreal w[][@NODES]) {
  ROLLED @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], flow[DIMENSION];
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    velocity(q, flow);
    EACH(c, DIMENSION) w[c][i] = flow[c];
  }
  SYNCHRONISE;
}

// A cell's surface over its volume and the dimension. For a cube that is one over half its side.
OUTLINE vreal @inverse_half_width(const work_item at, @GEOMETRY *geometry) {
  vreal surface = 0, n[DIMENSION];
% if flat_faces then
  const real shadow[@FACES] = ${tables.pluck(faces, "shadow")};
  ${unroll(gpu)} for (int face = 0; face < @FACES; face++)
    surface += shadow[face] * @normal(geometry, @face_node[@face_start[face]], face, n);
% else
  ROLLED @EACH_OWN(point, @FACE_POINTS)
    surface += @face_weight[point] * @normal(geometry, @face_node[point], @face_of(point), n);
  surface = @cell_sum(at, surface);
% end
% if curved then
  return surface * geometry->inverse_volume / DIMENSION;
% else
  return surface * ${1 / (volume * D)};
% end
}

// The fastest wave of a cell's mean state, along its flow.
INLINE vreal @mean_wavespeed(const work_item at, @GEOMETRY *geometry, const global vreal *u,
                             CELL_SPACE vreal *scratch) {
  vreal q[VARIABLES], n[DIMENSION], x[DIMENSION], centre[DIMENSION], speed;
  @cell_mean(at, geometry, u, scratch, q);
  velocity(q, n);
  const vreal_mask moving = normalise(n) > 0;
  EACH(d, DIMENSION) n[d] = moving ? n[d] : (vreal)(d == 0 ? 1 : 0), centre[d] = 0;
  ROLLED @EACH_OWN_NODE(i) {
    @position(geometry, i, x);
    EACH(d, DIMENSION) centre[d] += @mean_weight(geometry, i) * x[d];
  }
  EACH(d, DIMENSION) centre[d] = @cell_sum(at, centre[d]);
  total_wavespeed(ANY_AXIS, q, n, centre, &speed);
  return speed;
}

// A velocity that varies by less than this share of the waves' speed counts as uniform, as at a contact.
#define @SLIGHT ${1e-3}

INLINE vreal @compression_share(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                               const global vreal *u, CELL_SPACE vreal *scratch) {
  CELL_SPACE vreal (*w)[@NODES] = (CELL_SPACE vreal (*)[@NODES])scratch;
  vreal compression = 0, all = 0;
  @find_velocities(at, u, w);
  ROLLED @EACH_OWN_NODE(i) {
    vreal gradient[DIMENSION][DIMENSION], divergence = 0;
    EACH(c, DIMENSION) EACH(d, DIMENSION) gradient[c][d] = 0;
% for _, factor in ipairs(factors) do local n, stride = factor.nodes, factor.stride
    EACH(a, ${factor.dimension}) {
      const int row = i / ${stride} % ${n}, first = i - row * ${stride};
      vreal slope[DIMENSION], metric[DIMENSION];
      EACH(c, DIMENSION) slope[c] = 0;
      ${unroll(n <= 6)} for (int j = 0; j < ${n}; j++)
        EACH(c, DIMENSION) slope[c] += @slopes${factor.number}[a * ${n} + row][j] * w[c][first + j * ${stride}];
      @metric(geometry, i, ${factor.axis} + a, metric);
      EACH(c, DIMENSION) EACH(d, DIMENSION) gradient[c][d] += @divided(geometry, i, slope[c], 0) * metric[d];
    }
% end
    EACH(c, DIMENSION) divergence += gradient[c][c];
    EACH(c, DIMENSION) EACH(d, DIMENSION) all += gradient[c][d] * gradient[c][d];
    compression += divergence < 0 ? divergence * divergence : 0;
  }
  compression = @cell_sum(at, compression), all = @cell_sum(at, all);

  // A uniform velocity says nothing, and counts as a shock.
  const vreal speed = @mean_wavespeed(at, geometry, u, scratch);
  const vreal slight = @SLIGHT * speed * @inverse_half_width(at, geometry);
  const vreal least = @NODES * DIMENSION * slight * slight;
  return all + least > 0 ? (compression + least) / (all + least) : 1;
}
