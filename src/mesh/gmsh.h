/* A mesh from a Gmsh file. */
#ifndef WR_GMSH_H
#define WR_GMSH_H

#include "mesh/mesh.h"

typedef struct wr_gmsh {
  const char *path;
  const char *place; /* in the case, for errors in the pairs */
  int pairs;
  const char *(*pair)[2]; /* groups, by name or number, to join periodically */
} wr_gmsh;

/* Cells of each shape keep the file's order. Free the mesh whatever the outcome. */
weir_status wr_gmsh_read(const wr_gmsh *request, wr_mesh *mesh);

/* The same from the file's bytes, which a NUL follows. */
weir_status wr_gmsh_decode(const wr_gmsh *request, const char *bytes, size_t length, wr_mesh *mesh);

#endif
