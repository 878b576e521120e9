% -- Where a search cuts a patch of states, on either schedule. The worst coefficient c_k overestimates the polynomial
% -- because the coefficients bend there. Along a row of degree n, the slope has the coefficients c_(j+1) - c_j at
% -- t = j / (n - 1), so the peak is near where those change sign:
% --
% --   t = (k - 1 + rise / (rise + fall)) / (n - 1),   rise = c_k - c_(k-1),   fall = c_k - c_(k+1).
% --
% -- That is exact for a parabola, and closes in on any peak quadratically (Morken and Reimers 2007, for roots). It
% -- never cuts across a face on which the worst coefficient lies, so a peak on an edge of a cell is a 1D problem.
% local edges = tables.edges(lattice, factors, order)
enum { @EDGES = ${#edges} };
// For each coefficient and edge, its row: the coefficient before, the one after, and how many lie on each side.
constant short @row[@NODES][@EDGES][4] = ${tables.rows(edges)};

// The round-off of each variable in a cell's coefficients, and what each cut adds to it. At first `drift` holds the
// greatest size of a coefficient.
INLINE void @begin_drift(const squeeze_one *cell, real *scaled, real *drift) {
  EACH(v, VARIABLES) scaled[v] = cell->scaled[v];
  EACH(v, VARIABLES) {
    const real rounding = MIN(drift[v] * EPSILON, scaled[v] * ${condition / hull_error});
    drift[v] = drift[v] > 0 ? ${order + 1} * (rounding + 3 * TINY) : 0;
  }
}

typedef struct {
  int edge;
  real at, gain; // the gain is how far the cut is expected to lower the worst coefficient
} @cut;

// Takes the cut at a row's peak, if it gains more than the best so far.
INLINE void @weigh_cut(int edge, constant short *row, real rise, real fall, @cut *best) {
  const real bend = rise + fall, at = ((row[2] - 1) * bend + rise) / ((row[2] + row[3] - 1) * bend);
  const real gain = at * (1 - at) * bend;
  if (gain > best->gain) best->edge = edge, best->at = @TEMPERED(at), best->gain = gain;
}

// What a cut at a peak must gain: a share of the `excess` by which the worst coefficient is too high. If none does, the
// patch is halved along the edge on which any of its coefficients bend most. That is slower, but sure to close in. A
// search that has taken many `cuts` is on a ridge, which has no peak, so it only halves.
INLINE real @worthwhile_gain(real excess, real noise, int cuts) {
  return cuts < @PATIENCE ? MAX(excess * ${1 / 16}, noise) : INFINITY;
}

// The least bend along a normal that is worth a cut. It is above the round-off in a coefficient, and the cut, which
// gains only a share of the bend, must make up for the `drift` that it adds to the margin.
INLINE real @noise_along(const squeeze_one *cell, const real *drift, const real *normal, bool linear) {
  real noise = 0;
  EACH(v, VARIABLES) {
    const real rounding = (linear ? 0 : cell->fixed[v] / 8) + cell->scaled[v] * (1 / @SCALED_EPSILONS);
    noise += fabs(normal[v]) * (rounding + 2 * drift[v]);
  }
  return noise;
}
