/* An unstructured mesh of cells of any shapes. It conforms, unless it is that of a forest. */
#ifndef WR_MESH_H
#define WR_MESH_H

#include <stdint.h>

#include "base/team.h"
#include "base/text.h"
#include "element/children.h"

enum { WR_NONE = -1, WR_MAX_LEVEL = 16 };

/* What lies beyond one face of a cell. */
typedef struct wr_link {
  int32_t cell;        /* the neighbour, or WR_NONE */
  uint8_t shape, face; /* the neighbour's */
  bool periodic;
  bool remote; /* the neighbour is on another rank, and `cell` is the number of the halo face */
  /* The face is side `face` of hanging face number `cell`. It is `remote` if another rank has a
   * side that it meets. */
  bool hanging;
  uint8_t vertex[WR_MAX_FACE_VERTICES]; /* the neighbour's vertex at each vertex of this face */
  int16_t label;                        /* which groups the face is in, or WR_NONE */
  int16_t condition; /* a boundary condition, which overrides the neighbour, or WR_NONE */
  int16_t rotation;  /* which turns the neighbour's vectors into this cell's, or WR_NONE */
} wr_link;

/* One face of one cell. */
typedef struct wr_side {
  int32_t cell;
  uint8_t shape, face;
} wr_side;

/* Where a coarse cell meets finer ones, each of which has one part of its face. The parts are
 * numbered as in element/children.h. */
enum { WR_COARSE, WR_FIRST_PART, WR_MAX_SIDES = WR_FIRST_PART + WR_MAX_PARTS };

/* Each link leads to one side's cell. A part's has the fine
 * cell's vertex at each of the part's. Where the coarse cell is remote, so are the other ranks'
 * fine ones, and their links lead nowhere. */
typedef struct wr_hanging_face {
  wr_link side[WR_MAX_SIDES];
} wr_hanging_face;

/* How a cell descends from one of the user's mesh. */
typedef struct wr_lineage {
  int64_t path; /* the child taken at each level, as octal digits */
  int32_t root; /* among the cells of its shape */
  int32_t level;
} wr_lineage;

/* All the cells of one shape. */
typedef struct wr_cells {
  const wr_shape *shape;
  int count;
  int total;           /* in the whole mesh, of which this may be a piece */
  int32_t *origin;     /* [cell]: in a piece, its number in the whole, which rises; else NULL */
  int order, nodes;    /* of the geometry */
  double *x;           /* [cell][node][dimension], at wr_equispaced points */
  wr_lineage *lineage; /* [cell], in a refined mesh; else NULL */
  /* A mesh that only carries a solution has none of these. */
  int32_t *vertex; /* [cell][vertex] */
  wr_link *link;   /* [cell][face] */
  int64_t *tag;    /* [cell]: the number that a mesh file gave it; else NULL */
} wr_cells;

typedef struct wr_group {
  const char *name; /* or NULL */
  int number;
  bool numbered;
} wr_group;

/* A combination of groups that some face belongs to. */
typedef struct wr_label {
  int groups;
  int *group;
} wr_label;

/* A face between two ranks. Both list those that they share in one order, that of the keys. */
typedef struct wr_halo_face {
  int rank;              /* the other */
  int shape, cell, face; /* on this one */
  int64_t key;
} wr_halo_face;

/* Two faces that a mesh file calls periodic, by a map that takes one's cell onto the other's. */
typedef struct wr_false_period {
  wr_side side[2];
  const char *refusal;
} wr_false_period;

typedef struct wr_mesh {
  wr_pool pool;
  const char *origin; /* what messages call it */
  int dimension, vertices;
  wr_cells cells[WR_SHAPES];
  int groups, labels, rotations;
  wr_group *group;
  wr_label *label;
  double (*rotation)[3][3];
  bool imported;       /* from a file, so it may have flaws that a box cannot */
  const char *warning; /* of a likely flaw that was not refused, or NULL */
  /* These are left unjoined. Gmsh's Periodic also serves just to mesh two walls alike. */
  int false_periods;
  wr_false_period *false_period;
  /* Only the mesh of a forest has these. It has no vertices. */
  const struct wr_mesh *roots; /* borrowed */
  int hanging_faces;
  wr_hanging_face *hanging_face;
  /* Only a rank's piece has these. It has no groups or vertices, and knows every shape of the
   * whole, even one of which it has no cells. */
  wr_team *team; /* borrowed */
  int halo_faces;
  wr_halo_face *halo_face;   /* by rank, then key */
  double lower[3], upper[3]; /* see wr_mesh_extent */
} wr_mesh;

/* Allocates the coordinates of one shape's cells, and their vertices and links if `connected`. */
wr_cells *wr_mesh_add_cells(wr_mesh *mesh, const wr_shape *shape, int count, int order,
                            bool connected);
void wr_mesh_free(wr_mesh *mesh);

int64_t wr_mesh_cell_count(const wr_mesh *mesh);
int64_t wr_mesh_cell_total(const wr_mesh *mesh); /* of the whole */
int wr_cell_origin(const wr_cells *cells, int cell);
int wr_cell_of_origin(const wr_cells *cells, int origin); /* WR_NONE if another rank has it */
bool wr_is_joined(const wr_link *link); /* to one neighbour, with no condition in its place */
wr_link *wr_halo_link(const wr_mesh *mesh, int halo_face);
const double *wr_cell_vertex(const wr_cells *cells, int cell, int vertex);
void wr_cell_centre(const wr_cells *cells, int cell, double centre[3]); /* of its vertices */
wr_phrase wr_show_cell(const wr_cells *cells, int cell); /* "cell 7 (triangle near x=1, y=2)" */
/* A point in or near a cell, with enough digits to tell that cell from its neighbours. */
wr_phrase wr_show_point_in(const wr_cells *cells, int cell, const double *x);
wr_phrase wr_show_group(const wr_group *group);

/* Gives each face its condition: that of a group it is in (conditions[group], or WR_NONE); else
 * none if it has a neighbour; else `fallback`. Errors in the conditions start with
 * `place`. It also refuses an imported mesh with a flaw that only the conditions tell from a thin
 * wall: a seam, a gap, an overlap, or a face that its two cells shape differently. */
weir_status wr_mesh_assign_conditions(wr_mesh *mesh, const int *conditions, int fallback,
                                      const char *place);

#endif
