% -- The kernel that fills one field on the mortars. Its template has the work at a point, as two functions:
% --
% --   @fine_NAME(block, fine, coarse, own, passed) finds a fine point's result, and what it passes to the coarse side;
% --   @coarse_NAME(block, j, coarse, passed, own) finds a coarse point's result from all of that.
% --
% -- `coarse` has the coarse side's state and then its other field, in rows of @READ_NAME. On the gpu schedule, a
% -- work-group takes a tile of faces, and its work-items take a point each.
% local other, width = field.read, field.width
% local read = V + (other and other.width or 0)
% local items = math.min(64, 1024 // (read + width)) -- so that the tile takes little local memory
% local tile = gpu and math.max(items // (parts * points), 1) or 1
enum { @READ_${name} = ${read} };
% include("templates/mortars/" .. field.template .. ".cl", { name = name })

typedef struct {
  vreal coarse[@POINTS * @READ_${name}], passed[@FINE_POINTS * ${width}];
} @room_${name};

// `all` is the first block.
OUTLINE void @fill_${name}(const mortar_block all, int begin, int end, CELL_SPACE @room_${name} *rooms) {
  for (int first = begin; first < end; first += ${tile}) {
    const int faces = MIN(end - first, ${tile});
    vreal own[MAX((int)@READ_${name}, ${width})], passed[${width}];
    EACH_MORTAR_ITEM(item, faces * @POINTS) {
      const int face = item / @POINTS, j = item % @POINTS;
      const mortar_block block = @later_block(all, first + face);
      read_side(block.state, VARIABLES, block.link + j, own);
% if other then
      read_side(block.field, ${other.width}, block.link + j, own + VARIABLES);
% end
      EACH(k, @READ_${name}) rooms[face].coarse[j * @READ_${name} + k] = own[k];
    }
    SYNCHRONISE;
    EACH_MORTAR_ITEM(item, faces * @FINE_POINTS) {
      const int face = item / @FINE_POINTS, fine = item % @FINE_POINTS;
      const mortar_block block = @later_block(all, first + face);
      @fine_${name}(&block, fine, rooms[face].coarse, own, passed);
      write_side(own, ${width}, block.link + @POINTS + fine, block.results);
      EACH(k, ${width}) rooms[face].passed[fine * ${width} + k] = passed[k];
    }
    SYNCHRONISE;
    EACH_MORTAR_ITEM(item, faces * @POINTS) {
      const int face = item / @POINTS, j = item % @POINTS;
      const mortar_block block = @later_block(all, first + face);
      @coarse_${name}(&block, j, rooms[face].coarse, rooms[face].passed, own);
      write_side(own, ${width}, block.link + j, block.results);
    }
    SYNCHRONISE;
  }
}

// src/solver/mortars.c supplies the arguments.
kernel __attribute__((vec_type_hint(${gpu and "real4" or "vreal"})))
void @${name}(
    COUNTER_ARGUMENTS, CONTROL_SPACE wr_clock *clock, CONTROL_SPACE wr_tally *tally,
% for buffer = 0, registers - 1 do
    const global real *buffer${buffer},
% end
    const global mortar_link *links, const global mortar_point *points, const global run_constants *constants,
    const global real *rotations, ${other and "const global real *field, " or ""}global real *results,
    int blocks, int stage_number) {
  COUNT_LAUNCH;
  const stage_info stage = read_stage(stage_number, clock, tally);
  const mortar_block all = {links, points, BUFFER(stage.from), ${other and "field" or 0}, constants, rotations, results,
                            ${diffusing and "stage.limiting_fluxes" or false}};
  CELL_SPACE @room_${name} rooms[${tile}];
  const long group = get_group_id(0), groups = get_num_groups(0);
  @fill_${name}(all, blocks * group / groups, blocks * (group + 1) / groups, rooms);
}
