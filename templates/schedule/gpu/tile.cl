% -- The work-group's local copy of its cells, and the passes that only move states.
% -- Each cell has its nodes' values, and then spare room that the passes use in turn: see src/codegen/tile.h.
enum { @ROOM = ${tile_room} };
typedef struct {
  real value[@TILE_CELLS][@ROOM];
  int beyond[@TILE_CELLS][@FACE_POINTS]; // the node that meets each point of the faces
} @tile;

// The two parts of one cell's room, as [node or point][variable].
#define @NODAL(cell) ((local real (*)[VARIABLES])tile->value[cell])
#define @SPARE(cell) (@NODAL(cell) + @NODES)
// The spare room as a plain array.
#define @SCRAP(cell) (tile->value[cell] + @VALUES)

// The work-item's place in the tile that starts at entry `first` of the batch's blocks, or if `listed` of the list.
INLINE work_item @find_work_item(int pass, int first, int end, bool listed, const global int *list, int parity,
                                 int blocks, int first_slot, local real *notes) {
  // This adds 0. Were the compiler to know that, it would work out all the addresses of all passes and tiles at the
  // start, and hold them in registers throughout.
  const uchar id = get_local_id(0) + (first < -pass);
  const int cells = min(end - first, (int)@TILE_CELLS), cell = id / @ITEMS_PER_CELL, own = cell < cells ? cell : 0;
  const int block = listed ? list[WR_LIST_START + first + own] : first + own;
  const work_item at = {block, blocks, first_slot + block, first + own, own, cells, id, id % @ITEMS_PER_CELL,
                        cell < cells, parity, notes + own * @ITEMS_PER_CELL};
  return at;
}

INLINE void @copy_to_tile(const work_item at, const global real *u, local @tile *tile) {
  UNROLL @EACH_OWN(k, @VALUES) tile->value[at.cell][k] = u[k];
}
% if local_geometry then

INLINE void @copy_geometry(const work_item at, const global @geometry *from, local @geometry *to) {
  // The first member is `live`, and a block of one cell always is.
  @EACH_OWN(k, ${geometry_size}) ((local real *)to)[k] = k == 0 ? 1 : ((const global real *)from)[k];
  SYNCHRONISE;
}
% end

% include("templates/schedule/pass.cl", { name = "load_tile" })
  @copy_to_tile(at, state, tile);
}

% include("templates/schedule/pass.cl", { name = "combine" })
  local real *u = tile->value[at.cell];
  @EACH_OWN(k, @VALUES) next[k] = u[k] = next_stage(base[k], u[k], 0, 0, stage.share);
}
