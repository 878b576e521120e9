/* Checks on the two sides of each face that joins two cells. */
#ifndef WR_CONFORMITY_H
#define WR_CONFORMITY_H

#include "mesh/mesh.h"

/* Refuses two cells on the same side of the face that they share: a fold, or a duplicate. The cells
 * must be positively oriented and connected, with no periodic links yet. */
weir_status wr_check_folds(const wr_mesh *mesh);

/* Refuses a face to which its two cells give different shapes, periodic faces included. A face with
 * a condition joins nothing, so it may differ. */
weir_status wr_check_face_shapes(const wr_mesh *mesh);

#endif
