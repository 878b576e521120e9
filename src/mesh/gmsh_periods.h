/* The three ways in which a Gmsh mesh can be periodic: by $Periodic, by pairs of groups that the
 * case gives, and by the names of its groups. */
#ifndef WR_GMSH_PERIODS_H
#define WR_GMSH_PERIODS_H

#include "mesh/import.h"

/* Joins the periodic faces of a connected and labelled mesh. `pair` holds the case's groups, by
 * name or number, and errors in them start with `place`. */
weir_status wr_import_periods(wr_import *import, int pairs, const char *(*pair)[2],
                              const char *place);

#endif
