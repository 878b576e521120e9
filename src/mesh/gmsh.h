/* A mesh from a Gmsh file. */
#ifndef WR_GMSH_H
#define WR_GMSH_H

#include "mesh/connect.h"
#include "mesh/msh.h"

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

/* What the stages of reading share. The mesh's vertices are numbered as the file's sorted nodes. */
typedef struct wr_import {
  wr_pool pool;
  const wr_gmsh *request;
  wr_msh msh;
  wr_mesh *mesh;
  wr_face_index index;
  wr_msh_type type[256]; /* by number */
} wr_import;

/* mesh/gmsh_cells.c: sets the mesh's dimension and cells, all positively oriented. */
weir_status wr_import_cells(wr_import *import);

/* mesh/gmsh_periods.c: joins the periodic faces of a connected and labelled mesh. */
weir_status wr_import_periods(wr_import *import);

/* Finds the face that an element covers. False if there is none. */
bool wr_import_side(const wr_import *import, const wr_msh_element *element, wr_side *side);

#endif
