/* What the stages of reading a Gmsh file share. */
#ifndef WR_IMPORT_H
#define WR_IMPORT_H

#include "mesh/connect.h"
#include "mesh/msh.h"

/* The mesh's vertices are numbered as the file's sorted nodes. */
typedef struct wr_import {
  wr_pool pool;
  wr_msh msh;
  wr_mesh *mesh;
  wr_face_index index;
  wr_msh_type type[256]; /* by number */
} wr_import;

/* Finds the face that an element covers. False if there is none. */
bool wr_import_side(const wr_import *import, const wr_msh_element *element, wr_side *side);

#endif
