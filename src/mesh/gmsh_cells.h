/* The cells of a Gmsh file. */
#ifndef WR_GMSH_CELLS_H
#define WR_GMSH_CELLS_H

#include "mesh/import.h"

/* Sets the mesh's dimension and cells, all positively oriented. */
weir_status wr_import_cells(wr_import *import);

#endif
