/* The libFuzzer target for the Gmsh reader and the mesh checks. Any input must give a mesh or a
 * refusal. */
#include <stdlib.h>
#include <string.h>

#include "mesh/geometry.h"
#include "mesh/gmsh.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *pair[][2] = {{"inlet", "outlet"}};
  const wr_gmsh request = {"fuzz.msh", "fuzz.lua:1", size % 4 == 0, pair};
  wr_text bytes = {0};
  wr_text_append(&bytes, data, size);
  wr_mesh mesh;
  weir_status status = wr_gmsh_decode(&request, bytes.data, size, &mesh);
  if (status == WEIR_OK) {
    int *conditions = WR_NEW(&mesh.pool, int, mesh.groups);
    for (int g = 0; g < mesh.groups; g++) conditions[g] = size % 3 == 0 ? 0 : WR_NONE;
    status = wr_mesh_assign_conditions(&mesh, conditions, 0, request.place);
  }
  if (status == WEIR_OK ? !wr_mesh_cell_count(&mesh)
                        : status != WEIR_BAD_INPUT || strncmp(wr_message(), "fuzz.", 5) != 0)
    abort();
  wr_mesh_free(&mesh);
  wr_text_free(&bytes);
  return 0;
}
