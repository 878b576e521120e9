% -- The work-group's local copy of its cells, and the passes that only move states.
% -- Each cell has its nodes' values, and then spare room that the passes use in turn: see src/codegen/recipe.h.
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

INLINE void @copy_to_tile(const work_item at, const global real *u, local @tile *tile) {
  @EACH_OWN(k, @VALUES) tile->value[at.cell][k] = u[k];
}
% if local_geometry then

INLINE void @copy_geometry(const work_item at, const global @geometry *from, local @geometry *to) {
  @EACH_OWN(k, ${geometry_size}) ((local real *)to)[k] = ((const global real *)from)[k];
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
