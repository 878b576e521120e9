% -- The nodal and certified limiters, by a whole work-group on one cell: a coefficient a work-item. As in certified.cl,
% --
% --   least reach of the coefficients <= theta* <= least reach of the corners,
% --
% -- and a patch is cut until the two are within the tolerance. The stack of patches is in global memory.
% include("templates/limiter/squeeze.cl")
% include("templates/limiter/tolerance.cl")

#define @EACH_SHARED(i) for (int i = get_local_id(0); i < @NODES; i += @GROUP)

typedef struct {
  real least, other; // of two values that each work-item gave
  int tag;           // what came with the first
} @vote;

INLINE @vote @count_votes(local @vote *votes, int first, int stride, int end) {
  @vote all = votes[first];
  for (int k = first + stride; k < end; k += stride) {
    if (votes[k].least < all.least) all.least = votes[k].least, all.tag = votes[k].tag;
    all.other = MIN(votes[k].other, all.other);
  }
  return all;
}

// A few work-items each count a share of the votes, and then all count those few.
INLINE @vote @poll(local @vote *votes, @vote own) {
% local voters = math.min(nodes, items_per_cell * cells_per_group)
  enum { VOTERS = ${voters}, COUNTERS = ${math.ceil(math.sqrt(voters))} };
  const int item = get_local_id(0);
  votes[item] = own;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (item < COUNTERS) votes[item] = @count_votes(votes, item, COUNTERS, VOTERS);
  barrier(CLK_LOCAL_MEM_FENCE);
  own = @count_votes(votes, 0, 1, COUNTERS);
  barrier(CLK_LOCAL_MEM_FENCE);
  return own;
}

% local is_corner = tables.map(lattice, function() return 0 end)
% for _, corner in ipairs(corners) do is_corner[corner + 1] = 1 end
constant uchar @is_corner[@NODES] = ${is_corner};

// The least reach of a patch's coefficients with the one that has it, and that of its corners.
INLINE @vote @survey(const squeeze_one *cell, local real patch[][VARIABLES], real theta, local @vote *votes) {
  @vote own = {theta, @CLEAR, 0};
  @EACH_SHARED(i) {
    real d[VARIABLES];
    EACH(v, VARIABLES) d[v] = patch[i][v];
    const real reached = theta > 0 ? reach(cell, d, @CLEAR) : 0;
    if (reached < own.least) own.least = reached, own.tag = i;
    if (@is_corner[i]) own.other = MIN(reached, own.other);
  }
  return @poll(votes, own);
}

% if limiter == "certified" then
% for _, factor in ipairs(factors) do
% include("templates/common/matrix.cl", { name = "to_bernstein" .. factor.number, matrix = factor.to_bernstein })
% end
% include("templates/limiter/cut.cl")

// The inward normal of the bound that stops a deviation at theta, and round-off along it.
INLINE real @find_normal(const squeeze_one *cell, const real *drift, const real *d, real theta, real *normal) {
  real least = INFINITY, noise = 0;
  EACH(v, VARIABLES) normal[v] = 0;
%   for _, bound in ipairs(bounds) do local b = bound.number
  {
%     if bound.gradient then
    const real inward[] = ${bound.gradient};
    const real slack = slack${b}_one(cell, d, theta);
%     else
    // Without a gradient, a bound counts only if the deviation is about to break it.
    real inward[VARIABLES], slack = slack${b}_one(cell, d, theta);
    if (!normal${b}(cell, d, theta, inward)) slack = slack${b}_one(cell, d, theta + ${2 ^ -18}) >= 0 ? INFINITY : 0;
%     end
    real closing = 0; // how fast the slack is being used up
    EACH(v, VARIABLES) closing -= inward[v] * d[v];
    if (closing > 0 && slack / closing < least) {
      least = slack / closing, noise = @noise_along(cell, drift, inward, ${bound.gradient and true});
      EACH(v, VARIABLES) normal[v] = inward[v];
    }
  }
%   end
  return noise;
}

// One coefficient of the part of a patch that lies toward `side` of a cut. It is a Bernstein sum, by Horner's rule.
INLINE void @cut_coefficient(local real patch[][VARIABLES], @cut cut, int i, int side, global real *part) {
  const real s = 1 - cut.at, own = side ? s : 1 - s, other = 1 - own; // so that they add up to exactly 1
  const int steps = @row[i][cut.edge][2 + side];
  real sum[VARIABLES], power = 1;
  EACH(v, VARIABLES) sum[v] = 0;
  for (int k = 0, j = i, binomial = 1; k <= steps; j = @row[j][cut.edge][side], k++) {
    EACH(v, VARIABLES) sum[v] = sum[v] * own + binomial * power * patch[j][v];
    binomial = binomial * (steps - k) / (k + 1), power *= other;
  }
  EACH(v, VARIABLES) part[i * VARIABLES + v] = sum[v];
}

INLINE real @distance_out(const real *normal, const local real *d) {
  real out = -0.0f;
  EACH(v, VARIABLES) out -= normal[v] * d[v];
  return out;
}

// `patch` holds the nodes' deviations at first, and is overwritten.
INLINE real @search(const global run_constants *constants, squeeze_one *cell, local real patch[][VARIABLES],
                    global real *stack, real theta, real seen, local @vote *votes, real *search) {
%   for _, factor in ipairs(factors) do
  @EACH_SHARED(i) EACH(v, VARIABLES) {
    const int own = i / ${factor.stride} % ${factor.nodes};
    real sum = 0;
    for (int j = 0; j < ${factor.nodes}; j++)
      sum += @to_bernstein${factor.number}[own][j] * patch[i + (j - own) * ${factor.stride}][v];
    stack[i * VARIABLES + v] = sum;
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  // A work-item reads only what it wrote to the stack itself.
  @EACH_SHARED(i) EACH(v, VARIABLES) patch[i][v] = stack[i * VARIABLES + v];
  barrier(CLK_LOCAL_MEM_FENCE);
%   end
  real scaled[VARIABLES], drift[VARIABLES], absolute = @FINE;
  @begin_drift(cell, patch, scaled, drift);
  int depth[@DEPTH]; // the cuts that made each patch
  depth[0] = 0;
  seen = seen < 1 ? seen : @CLEAR;
  for (int top = 0, cuts = 0; top >= 0;) {
    EACH(v, VARIABLES) cell->scaled[v] = scaled[v] + depth[top] * drift[v];
    const @vote worst = @survey(cell, patch, theta, votes);
    seen = MIN(worst.other, seen);
    const real enough = MIN(@ENOUGH(seen, absolute), theta);
    const bool open = worst.least < enough;
    real d[VARIABLES], normal[VARIABLES];
    EACH(v, VARIABLES) d[v] = patch[worst.tag][v];
    const real noise = @find_normal(cell, drift, d, worst.least, normal);
    const real out = @distance_out(normal, patch[worst.tag]);
    @cut cut = {-1, 0.5f, @worthwhile_gain(out * (1 - worst.least / enough), noise, cuts)};
    for (int edge = 0; edge < @EDGES && open; edge++) {
      constant short *row = @row[worst.tag][edge];
      if (!row[2] || !row[3]) continue;
      @weigh_cut(edge, row, out - @distance_out(normal, patch[row[0]]), out - @distance_out(normal, patch[row[1]]), &cut);
    }
    @vote bent = {-noise, 0, -1};
    @EACH_SHARED(i) for (int edge = 0; edge < @EDGES && open && cut.edge < 0; edge++) {
      constant short *row = @row[i][edge];
      real bend = 0;
      if (row[2] && row[3])
        EACH(v, VARIABLES) bend += normal[v] * @BEND(patch[row[0]][v], patch[i][v], patch[row[1]][v]);
      if (-fabs(bend) < bent.least) bent.least = -fabs(bend), bent.tag = edge;
    }
    const int most_bent = @poll(votes, bent).tag;
    if (cut.edge < 0) cut.edge = most_bent;
    if (cut.edge < 0 || top + 1 == @DEPTH) {
      if (cut.edge >= 0) *search = BUDGET_EXHAUSTED;
      theta = worst.least;
      top--;
    } else {
      const int shorter = cut.at >= 0.5f; // the side whose part goes on top
      @EACH_SHARED(i) EACH(side, 2) @cut_coefficient(patch, cut, i, side, stack + (top + (side == shorter)) * @VALUES);
      depth[top + 1] = ++depth[top];
      top++;
      *search = MAX(*search, (real)SEARCHED);
      @loosen(++cuts, &absolute, search);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    if (top >= 0) @EACH_SHARED(i) EACH(v, VARIABLES) patch[i][v] = stack[top * @VALUES + i * VARIABLES + v];
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  return theta;
}

% end
// Every work-item of the group calls this, and each gets the outcome. `patch` is scratch.
INLINE void @limit_together(const global @geometry *geometry, const global run_constants *constants,
                            const global real *local_bounds, const nodal_range *range, global real *u,
                            local real patch[][VARIABLES],
% if limiter == "certified" then
                            global real *stack,
% end
                            local @vote *votes, limiter_outcome *outcome) {
  squeeze all;
  squeeze_one cell;
  int idle;
  real theta = @begin_squeeze(geometry, constants, local_bounds, u, range, &all, &outcome->fault, &idle);
  take_lane(&all, 0, &cell);
  @EACH_SHARED(i) EACH(v, VARIABLES) patch[i][v] = u[i * VARIABLES + v] - cell.mean[v];
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  const real seen = @survey(&cell, patch, theta, votes).least;
% if limiter == "certified" then
  theta = @search(constants, &cell, patch, stack, theta, seen, votes, &outcome->search);
% else
  theta = seen;
% end
  outcome->theta = theta = @end_squeeze(theta, idle);
  if (theta < 1) @EACH_SHARED(i) @squeeze_node(&all, theta, u + i * VARIABLES);
}
