/* A refined mesh as a forest. Each cell of the user's mesh is the root of a tree, whose nodes split
 * as element/children.h says, and whose leaves are the cells. Leaves that share a face differ by at
 * most one level.
 *
 * The trees follow a space-filling curve, and each one's leaves are in the order of their paths. A
 * rank owns one range of that order. It also knows its ghosts: the other leaves that may meet its
 * own. All the ranks of a team call these functions together. */
#ifndef WR_FOREST_H
#define WR_FOREST_H

#include "element/children.h"
#include "mesh/boundary.h"
#include "mesh/partition.h"

/* The ways in which a node can split: one for each shape, and then a tet's other turns. A root
 * takes its best turn, and the nodes below it keep to the plain rule. */
enum { WR_SPLITS = WR_SHAPES + WR_TURNS - 1 };

/* What never changes. Every rank has all of it. */
typedef struct wr_trees {
  wr_pool pool;
  wr_mesh roots; /* whole, and with its conditions */
  wr_team *team; /* borrowed */
  int count;
  wr_side *root;               /* [tree] */
  uint8_t *split;              /* [tree]: that of its root */
  int32_t *tree_of[WR_SHAPES]; /* [cell of the roots] */
  wr_family family[WR_SPLITS];
  wr_refiner geometry[WR_SPLITS]; /* on the nodes of the roots' maps */
  double cost[WR_SHAPES];         /* of stepping one cell */
} wr_trees;

/* Takes over the mesh, and leaves it empty. The trees must not be moved. */
void wr_trees_init(wr_trees *trees, wr_mesh *mesh, const wr_load *load, wr_team *team);
void wr_trees_free(wr_trees *trees);

/* A node of a tree. It need not be a leaf. */
typedef struct wr_address {
  uint64_t
      path; /* the child taken at each of WR_MAX_LEVEL levels, as octal digits; 0 past its own */
  int32_t tree;
  uint8_t level, shape;
} wr_address;

wr_address wr_root_address(const wr_trees *trees, int tree);
int wr_split_of(const wr_trees *trees, wr_address node);
const wr_family *wr_family_at(const wr_trees *trees, wr_address parent);
wr_address wr_child_address(wr_address parent, int child);
wr_address wr_ancestor(wr_address address, int level);
int wr_child_taken(wr_address address, int level); /* on the way from level - 1 to that one */
bool wr_is_ancestor(wr_address ancestor, wr_address address); /* or the same node */
int wr_compare_addresses(wr_address a,
                         wr_address b); /* by their first points, whatever the levels */

wr_lineage wr_lineage_of(const wr_trees *trees, wr_address address);
/* The way back. False if there is no such root. */
bool wr_address_of(const wr_trees *trees, int shape, wr_lineage lineage, wr_address *address);

/* An address as ranks send it. */
enum { WR_ADDRESS_SIZE = 3 };
void wr_pack_address(wr_address address, double *row);
wr_address wr_unpack_address(const wr_trees *trees, const double *row);

typedef struct wr_leaf {
  wr_address at;
  int32_t number; /* among the whole forest's leaves of its shape */
} wr_leaf;

/* Two leaves that share a face, as indices of the forest's `leaf`. At least one is the rank's own.
 * The first is the finer, or else the earlier, and the link is that of its face. */
typedef struct wr_meeting {
  int32_t leaf[2];
  wr_link link; /* to the node of the same level: the second leaf, or one of its children */
  uint8_t face;
  int8_t child; /* which that is, or WR_NONE */
} wr_meeting;

typedef struct wr_forest {
  wr_pool pool;
  const wr_trees *trees;
  int64_t total[WR_SHAPES]; /* leaves, on all the ranks */
  int leaves, first, end;   /* this rank knows so many, and owns those from `first` to `end` */
  wr_leaf *leaf;
  wr_address *start; /* [rank + 1]: where each rank's range begins */
  int meetings;
  wr_meeting *meeting;
  bool unbalanced; /* some leaves differ by more than a level, as only a damaged file can have */
  int faces;       /* the most that a cell has */
  wr_link *link;   /* [own leaf][face]: all that a mesh's link has but the neighbour */
  int *shared;     /* [rank + 1]: where in `sent` the leaves that are each rank's ghosts begin */
  int32_t *sent;
} wr_forest;

/* From this rank's range of leaves, which may be empty. */
void wr_forest_init(wr_forest *forest, const wr_trees *trees, const wr_address *own, int count);
void wr_forest_free(wr_forest *forest);
int64_t wr_forest_total(const wr_forest *forest);
int wr_owner_of(const wr_forest *forest, wr_address address); /* of its first point */

/* Gives the ghosts their owners' rows of values[leaf][width]. */
void wr_forest_share(const wr_forest *forest, int width, double *values);

/* Whether a list of all the leaves, in order, covers each tree just once. */
bool wr_covers_trees(const wr_trees *trees, const wr_address *leaves, int64_t count);

/* forest/neighbours.c. Finds the ghosts, the meetings and the links of a forest that has only its
 * own leaves. */
void wr_find_neighbours(wr_forest *forest);

/* forest/shares.c. Sets the rank that each of a range of leaves should go to, so that the loads are
 * even. Unless there are very few leaves, a family of them stays together, and so can be merged.
 * With no team the range is all the leaves, and they are shared out among so many `ranks`. */
void wr_share_out(const wr_trees *trees, wr_team *team, int ranks, const wr_address *leaves,
                  int count, int *owner);

/* forest/leaves.c. The geometry of nodes, which is quickest for nodes that come in order. */
typedef struct wr_descent {
  const wr_trees *trees;
  wr_address last;
  int known;                      /* levels at which `children` are those of its ancestors */
  double *children[WR_MAX_LEVEL]; /* [child][node][dimension] */
} wr_descent;

wr_descent wr_descent_new(wr_pool *pool, const wr_trees *trees);
const double *wr_descend(wr_descent *descent, wr_address address); /* as a wr_cells has it */

/* The rank's own leaves as a mesh, in their order. It borrows from the trees, but not the forest.
 */
void wr_forest_mesh(const wr_forest *forest, wr_mesh *mesh);

int wr_cell_of_leaf(const wr_mesh *mesh, const wr_leaf *leaf); /* one of the rank's own */

/* forest/boundaries.c. The leaves' faces that make up a boundary of the roots. */
wr_boundary wr_refine_boundary(wr_pool *pool, const wr_forest *forest, const wr_boundary *of_roots);

#endif
