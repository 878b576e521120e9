% -- Hanging faces, by the mortar method (Kopriva 1996). The coarse cell's polynomial is evaluated at the fine cells'
% -- face points, and the work of a face is done there. The fine cells take the results as they are, and the coarse cell
% -- takes their L2 projection. Kernels of their own do this before the cells' kernels, and leave the results in fields
% -- on the mortars. kernels/shared.h describes the tables.
typedef struct {
  int node[LANES], result[LANES];
} mortar_link;

typedef struct {
  vreal area, excess, rotation, n[DIMENSION], x[DIMENSION];
} mortar_point;

// What a kernel reads and writes of one block of hanging faces.
typedef struct {
  const global mortar_link *link;   // [side][point]
  const global mortar_point *point; // likewise
  const global real *state, *field; // the second is any other node field that it reads
  const global run_constants *constants;
  const global real *rotations;
  global real *results;
  bool limiting; // diffusive fluxes
} mortar_block;

// A work-item's share of `count` things.
% if gpu then
#define EACH_MORTAR_ITEM(item, count) for (int item = get_local_id(0); item < (count); item += get_local_size(0))
% else
#define EACH_MORTAR_ITEM(item, count) for (int item = 0; item < (count); item++)
% end

// A node field's values at one point of a side.
INLINE void read_side(const global real *field, int width, const global mortar_link *link, vreal *values) {
  const global real *from[LANES];
  EACH(lane, LANES) from[lane] = field + first_real(link->node[lane], width);
#define VALUE_IN(lane) from[lane][k * LANES]
  EACH(k, width) values[k] = BY_LANE(VALUE_IN);
#undef VALUE_IN
}

INLINE void write_side(const vreal *values, int width, const global mortar_link *link, global real *results) {
  EACH(lane, LANES) EACH(k, width) results[(size_t)link->result[lane] * width + k] = LANE(values[k], lane);
}

// Rotates the vectors in a state or a flux from the other side of a periodic face into the frame of a point's side.
INLINE void bring_across(const mortar_block *block, const global mortar_point *point, vreal *q) {
% if rotating then
  const vreal rotation = point->rotation;
  for (int lane = 0; lane < LANES; lane++)
    if (LANE(rotation, lane) >= 0) rotate_vectors(block->rotations + 9 * (int)LANE(rotation, lane), lane, q);
% end
}

// ---- For the cells' kernels

INLINE vreal_mask hanging_lanes(const global int *record) {
#define FIRST_IN(lane) (real)record[WR_RECORD_MORTAR * LANES + lane]
  return BY_LANE(FIRST_IN) >= 0;
#undef FIRST_IN
}

// Whether a face hangs in any lane.
INLINE bool hangs(wr_face_link link, const global int *records) {
  return link.kind >= WR_SCATTERED && ANY(hanging_lanes(records + link.place));
}

// In the lanes in which it does, replaces `values` by the results for point j of the face.
INLINE void take_from_mortar(const global real *results, int width, const global int *record, int j, vreal *values) {
  const global int *first = record + WR_RECORD_MORTAR * LANES;
  const global real *from[LANES];
  EACH(lane, LANES) from[lane] = results + (size_t)(MAX(first[lane], 0) + j) * width;
#define VALUE_IN(lane) from[lane][k]
  EACH(k, width) values[k] = hanging_lanes(record) ? BY_LANE(VALUE_IN) : values[k];
#undef VALUE_IN
}

// The same for a flux that is multiplied by an `area`. Returns the shock indicator's jump, or 0 in the other lanes.
INLINE vreal take_mortar_flux(const global real *mortar_fluxes, const global int *record, int j, vreal area,
                              vreal *flux) {
  vreal given[VARIABLES + 1] = {0};
  take_from_mortar(mortar_fluxes, VARIABLES + 1, record, j, given);
  EACH(v, VARIABLES) flux[v] = hanging_lanes(record) ? area * given[v] : flux[v];
  return given[VARIABLES];
}
