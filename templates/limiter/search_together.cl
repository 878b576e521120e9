% -- The nodal and certified limiters, by a whole work-group on one cell: a coefficient a work-item. As in certified.cl,
% --
% --   least reach of the coefficients <= theta* <= least reach of the corners,
% --
% -- and a patch is halved until the two are within the tolerance. The stack of patches is in global memory.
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

% local edges, is_corner = tables.edges(lattice, factors, order), tables.map(lattice, function() return 0 end)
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
// For each edge and coefficient: the one before, the one after, and how many lie on each side.
constant short @row[${#edges}][@NODES][4] = ${tables.map(edges, tables.neighbours)};

// The inward normal of the bound that stops a deviation at theta, and round-off along it.
INLINE real @find_normal(const squeeze_one *cell, const real *d, real theta, real *normal) {
  real least = INFINITY, noise = 0, g[1 + VARIABLES];
  EACH(v, VARIABLES) normal[v] = 0;
%   for _, bound in ipairs(bounds) do local b = bound.number
  {
%     if bound.gradient then
    const real inward[] = ${bound.gradient};
    const real slack = cell->room[${b}] - theta * (use${b}_one(d) + cell->use_margin[${b}]);
%     else
    // Without a gradient, a bound counts only if the deviation is about to break it.
    real inward[VARIABLES], slack = slack${b}_one(cell, d, theta, g);
    if (!normal${b}(cell, d, theta, inward)) slack = slack${b}_one(cell, d, theta + ${2 ^ -18}, g) >= 0 ? INFINITY : 0;
%     end
    real closing = 0; // how fast the slack is being used up
    EACH(v, VARIABLES) closing -= inward[v] * d[v];
    if (closing > 0 && slack / closing < least) {
      least = slack / closing, noise = @noise_along(cell, inward, ${bound.gradient and true});
      EACH(v, VARIABLES) normal[v] = inward[v];
    }
  }
%   end
  return noise;
}

// One coefficient of the half of a patch that lies toward `side` of an edge, by binomial weights.
INLINE void @halve(local real patch[][VARIABLES], int edge, int i, int side, global real *half_patch) {
  const int steps = @row[edge][i][2 + side];
  real sum[VARIABLES], weight = 1;
  EACH(v, VARIABLES) sum[v] = 0;
  for (int k = 0, j = i; k <= steps; j = @row[edge][j][side], k++) {
    EACH(v, VARIABLES) sum[v] += weight * patch[j][v];
    weight = weight * (steps - k) / (k + 1);
  }
  EACH(v, VARIABLES) half_patch[i * VARIABLES + v] = sum[v] / (1 << steps);
}

// `patch` holds the nodes' deviations at first, and is overwritten.
INLINE real @search(const global run_constants *constants, const squeeze_one *cell, local real patch[][VARIABLES],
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
  real absolute = @FINE;
  seen = seen < 1 ? seen : @CLEAR;
  for (int top = 0, halvings = 0; top >= 0;) {
    const @vote worst = @survey(cell, patch, theta, votes);
    seen = MIN(worst.other, seen);
    const bool open = worst.least < theta && worst.least < @ENOUGH(seen, absolute);
    real d[VARIABLES], normal[VARIABLES];
    EACH(v, VARIABLES) d[v] = patch[worst.tag][v];
    @vote bent = {-@find_normal(cell, d, worst.least, normal), 0, -1};
    @EACH_SHARED(i) for (int edge = 0; edge < ${#edges} && open; edge++) {
      const int before = @row[edge][i][0], after = @row[edge][i][1];
      real bend = 0;
      if (before >= 0 && after >= 0)
        EACH(v, VARIABLES) bend += normal[v] * @BEND(patch[before][v], patch[i][v], patch[after][v]);
      if (-fabs(bend) < bent.least) bent.least = -fabs(bend), bent.tag = edge;
    }
    const int edge = @poll(votes, bent).tag;
    if (edge < 0 || top + 1 == @DEPTH) {
      if (edge >= 0) *search = BUDGET_EXHAUSTED;
      theta = worst.least;
      top--;
    } else {
      const int lean = @row[edge][worst.tag][2] > @row[edge][worst.tag][3];
      @EACH_SHARED(i) EACH(side, 2) @halve(patch, edge, i, side, stack + (top + (side == lean)) * @VALUES);
      top++;
      *search = MAX(*search, (real)SEARCHED);
      @loosen(++halvings, &absolute, search);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    if (top >= 0) @EACH_SHARED(i) EACH(v, VARIABLES) patch[i][v] = stack[top * @VALUES + i * VARIABLES + v];
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  return theta;
}

% end
// Every work-item of the group calls this, and each gets the outcome. `patch` is scratch.
INLINE void @limit_together(const global @geometry *geometry, const global run_constants *constants, global real *u,
                            local real patch[][VARIABLES],
% if limiter == "certified" then
                            global real *stack,
% end
                            local @vote *votes, limiter_outcome *outcome) {
  squeeze all;
  squeeze_one cell;
  real varies, theta = @begin_squeeze(geometry, constants, u, &all, &outcome->fault, &varies);
  take_lane(&all, 0, &cell);
  @EACH_SHARED(i) EACH(v, VARIABLES) patch[i][v] = u[i * VARIABLES + v] - cell.mean[v];
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  const real seen = @survey(&cell, patch, theta, votes).least;
% if limiter == "certified" then
  theta = @search(constants, &cell, patch, stack, theta, seen, votes, &outcome->search);
% else
  theta = seen;
% end
  outcome->theta = theta = varies > 0 ? theta : 1;
  if (theta < 1) @EACH_SHARED(i) @squeeze_node(&all, theta, u + i * VARIABLES);
}
