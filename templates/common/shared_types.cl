% -- Types and small functions that do not depend on the shape of a cell.
// The field `constants`.
typedef struct {
  wr_settings settings;
% if #model.constraints > 0 then
  wr_levels levels[${#model.constraints}];
% end
} run_constants;

// Numbers follow it: those of boundaries and sources, which can so change with no new compilation, and on the gpu
// schedule the matrices.
#define NUMBER(k) (((const global real *)(constants + 1))[k])

// The block that a pass is working on.
typedef struct {
  int block, blocks; // its number in its batch, and how many the batch has
  int slot;          // of its first lane
  int entry;         // in a kernel that goes over a list, its place there
% if gpu then
  int cell, cells; // its place in the work-group's tile, and how many the tile has
  int id, item;    // which of the group's work-items this is, and which of the cell's
  bool live;       // false for a work-item beyond the last cell, which is given the tile's first
  int parity;      // which of a list's two counts this stage uses
  local real *notes; // a real for each of the cell's work-items: see schedule/gpu/cell_wide.cl
% end
} work_item;

// Where the schedules keep the clock and the tally; the field `gain`; the state that they work on; and what a cell's
// work-items share.
#define CONTROL_SPACE ${gpu and "constant" or "const global"}
#define GAIN_SPACE ${gpu and "global" or "private"}
#define STATE_SPACE ${gpu and "local" or "global"}
#define CELL_SPACE ${gpu and "local" or "private"}

// After SYNCHRONISE, a cell's work-items see what the others wrote.
% if gpu then
#ifdef POCL_DEVICE_ADDRESS_BITS
// POCL 3.1 to 7.1 send all work-items the same way at a branch that directly follows a barrier, so something must not.
#define SYNCHRONISE do { barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE); volatile char after = 0; } while (0)
#else
#define SYNCHRONISE barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#endif
% else
#define SYNCHRONISE
% end

// Where a node's first value is in a field of some width, counted in reals. `place` is the node times the lanes, plus
// the lane.
INLINE size_t first_real(size_t place, int width) {
  return place / LANES * LANES * width + place % LANES;
}

// The range of each variable over a cell's nodes. The sum shows any value that is not finite.
typedef struct {
  vreal low[VARIABLES], high[VARIABLES], sum;
} nodal_range;

// Splits a vector into its direction and its length.
INLINE vreal normalise(vreal *n) {
% if D == 1 then
  const vreal length = fabs(n[0]);
  n[0] = n[0] < 0 ? (vreal)(-1) : (vreal)(1);
% else
  vreal square = 0;
  EACH(d, DIMENSION) square += n[d] * n[d];
  const vreal length = sqrt(square), inverse = 1 / length;
  EACH(d, DIMENSION) n[d] *= inverse;
% end
  return length;
}
% if not gpu then

// Sums and differences of 1, 2 or 4 values, in place: the Walsh-Hadamard transform.
INLINE void hadamard(vreal *a, int count) {
  EACH(level, 2) EACH(i, 4) if (i < count && 1 << level < count && !(i & 1 << level)) {
    const vreal other = a[i + (1 << level)];
    a[i + (1 << level)] = a[i] - other;
    a[i] += other;
  }
}
% end
