/* A forest's leaves as the cells of a mesh. */
#include <string.h>

#include "forest/forest.h"
#include "mesh/connect.h"
#include "mesh/geometry.h"

wr_descent wr_descent_new(wr_pool *pool, const wr_trees *trees) {
  wr_descent self = {.trees = trees, .last.tree = WR_NONE};
  int most = 0;
  for (const wr_refiner *refiner = trees->geometry; refiner < trees->geometry + WR_SHAPES;
       refiner++)
    if (refiner->children * refiner->nodes > most) most = refiner->children * refiner->nodes;
  for (int level = 0; level < WR_MAX_LEVEL; level++)
    self.children[level] = WR_NEW(pool, double, most * trees->roots.dimension);
  return self;
}

const double *wr_descend(wr_descent *descent, wr_address address) {
  const wr_trees *trees = descent->trees;
  const wr_cells *roots = &trees->roots.cells[address.shape];
  const int dimension = trees->roots.dimension, size = roots->nodes * dimension;
  const double *x = roots->x + (int64_t)trees->root[address.tree].cell * size;
  if (address.tree != descent->last.tree) descent->known = 0;
  for (int level = 0; level < address.level; level++) {
    if (level >= descent->known) {
      wr_refine_values(&trees->geometry[wr_split_of(trees, wr_ancestor(address, level))], dimension,
                       x, descent->children[level]);
      descent->known = level + 1;
    }
    const int child = wr_child_taken(address, level + 1);
    if (child != wr_child_taken(descent->last, level + 1)) descent->known = level + 1;
    x = descent->children[level] + child * size;
  }
  if (descent->known > address.level) descent->known = address.level;
  descent->last = address;
  return x;
}

static void add_cells(const wr_forest *forest, wr_mesh *mesh, int s, int count) {
  const wr_cells *roots = &forest->trees->roots.cells[s];
  wr_cells *cells = wr_mesh_add_cells(mesh, roots->shape, count, roots->order, false);
  cells->total = (int)forest->total[s];
  cells->link = WR_NEW(&mesh->pool, wr_link, (int64_t)count * roots->shape->faces);
  cells->tag = WR_NEW(&mesh->pool, int64_t, count);
  cells->lineage = WR_NEW(&mesh->pool, wr_lineage, count);
  if (mesh->team) cells->origin = WR_NEW(&mesh->pool, int32_t, count);
}

/* Sets cell_of[leaf] for the rank's own. Their links are left with no neighbours. */
static void make_cells(const wr_forest *forest, wr_mesh *mesh, int32_t *cell_of) {
  const wr_trees *trees = forest->trees;
  int count[WR_SHAPES] = {0};
  for (int k = forest->first; k < forest->end; k++) cell_of[k] = count[forest->leaf[k].at.shape]++;
  for (int s = 0; s < WR_SHAPES; s++)
    if (forest->total[s]) add_cells(forest, mesh, s, count[s]);
  wr_pool pool = {0};
  wr_descent descent = wr_descent_new(&pool, trees);
  for (int k = forest->first; k < forest->end; k++) {
    const wr_address at = forest->leaf[k].at;
    const wr_cells *cells = &mesh->cells[at.shape], *roots = &trees->roots.cells[at.shape];
    const int64_t cell = cell_of[k], size = (int64_t)cells->nodes * mesh->dimension;
    const int root = trees->root[at.tree].cell, faces = cells->shape->faces;
    memcpy(cells->x + cell * size, wr_descend(&descent, at), (size_t)size * sizeof(double));
    cells->tag[cell] = roots->tag ? roots->tag[root] : root;
    cells->lineage[cell] = wr_lineage_of(trees, at);
    if (cells->origin) cells->origin[cell] = forest->leaf[k].number;
    for (int f = 0; f < faces; f++) {
      cells->link[cell * faces + f] =
          forest->link[(int64_t)(k - forest->first) * forest->faces + f];
      cells->link[cell * faces + f].cell = WR_NONE;
    }
  }
  wr_pool_free(&pool);
}

/* The links of a mesh, as they are being made. */
typedef struct joiner {
  const wr_forest *forest;
  wr_mesh *mesh;
  const int32_t *cell_of; /* [leaf], or WR_NONE for a ghost */
  int32_t
      *hanging_face; /* [leaf][face]: one more than its number, where the leaf is the coarse side */
  int32_t *halo_face; /* [meeting], where a ghost is one of the two */
} joiner;

/* The face by which a meeting's first leaf, or its second, takes part. */
static wr_side side_of(const joiner *self, const wr_meeting *meeting, int which) {
  const int leaf = meeting->leaf[which];
  wr_side side = {self->cell_of[leaf], self->forest->leaf[leaf].at.shape, meeting->face};
  if (which == 0) return side;
  const wr_family *family = wr_family_at(self->forest->trees, self->forest->leaf[leaf].at);
  side.face = meeting->child == WR_NONE ? meeting->link.face
                                        : family->beyond[meeting->child][meeting->link.face].face;
  return side;
}

/* Whether a ghost takes part in a meeting. If so this is the face of the rank's own leaf. */
static bool is_halo_face(const joiner *self, int m, wr_halo_face *face) {
  const wr_meeting *meeting = &self->forest->meeting[m];
  const int ghost = self->cell_of[meeting->leaf[0]] == WR_NONE ? 0 : 1;
  if (self->cell_of[meeting->leaf[ghost]] != WR_NONE) return false;
  const wr_side own = side_of(self, meeting, !ghost);
  const int rank = wr_owner_of(self->forest, self->forest->leaf[meeting->leaf[ghost]].at);
  *face = (wr_halo_face){rank, own.shape, own.cell, own.face, m};
  return true;
}

/* Both ranks list the meetings that they share in one order, since both go through the leaves. */
static void list_halo_faces(joiner *self) {
  wr_mesh *mesh = self->mesh;
  wr_pool pool = {0};
  wr_halo_face face;
  int *next = WR_NEW(&pool, int, wr_team_size(mesh->team) + 1); /* place for each rank's faces */
  for (int m = 0; m < self->forest->meetings; m++)
    if (is_halo_face(self, m, &face)) next[face.rank + 1]++, mesh->halo_faces++;
  for (int r = 0; r < wr_team_size(mesh->team); r++) next[r + 1] += next[r];
  mesh->halo_face = WR_NEW(&mesh->pool, wr_halo_face, mesh->halo_faces);
  for (int m = 0; m < self->forest->meetings; m++)
    if (is_halo_face(self, m, &face))
      mesh->halo_face[self->halo_face[m] = next[face.rank]++] = face;
  wr_pool_free(&pool);
}

/* Makes a link lead to one leaf of a meeting. */
static void point_to(const joiner *self, int m, int which, wr_link *link) {
  const wr_side side = side_of(self, &self->forest->meeting[m], which);
  link->remote = side.cell == WR_NONE;
  link->cell = link->remote ? self->halo_face[m] : side.cell;
  link->shape = side.shape, link->face = side.face;
}

static void join_alike(const joiner *self, int m) {
  for (int which = 0; which < 2; which++) {
    const wr_side side = side_of(self, &self->forest->meeting[m], which);
    if (side.cell != WR_NONE) point_to(self, m, !which, wr_side_link(self->mesh, side));
  }
}

static int32_t *number_of_hanging_face(const joiner *self, const wr_meeting *meeting) {
  return &self->hanging_face[(int64_t)meeting->leaf[1] * self->forest->faces +
                             side_of(self, meeting, 1).face];
}

static void join_hanging(const joiner *self, int m) {
  const wr_meeting *meeting = &self->forest->meeting[m];
  const wr_family *coarse =
      wr_family_at(self->forest->trees, self->forest->leaf[meeting->leaf[1]].at);
  const wr_child_link *on_face = &coarse->beyond[meeting->child][meeting->link.face];
  const int number = *number_of_hanging_face(self, meeting) - 1;
  wr_hanging_face *hanging = &self->mesh->hanging_face[number];
  wr_link *fine = &hanging->side[WR_FIRST_PART + on_face->part];
  point_to(self, m, 1, &hanging->side[WR_COARSE]);
  point_to(self, m, 0, fine);
  const wr_face *face = &self->forest->trees->family[fine->shape].face[fine->face];
  for (int k = 0; k < face->vertices; k++) {
    const int position = coarse->position[meeting->link.face][meeting->link.vertex[k]];
    fine->vertex[on_face->corner[position]] = (uint8_t)face->vertex[k];
  }
  const bool parted = fine->remote || hanging->side[WR_COARSE].remote;
  for (int which = 0; which < 2; which++) {
    const wr_side side = side_of(self, meeting, which);
    if (side.cell == WR_NONE) continue;
    wr_link *link = wr_side_link(self->mesh, side);
    link->hanging = true, link->remote = link->remote || parted, link->cell = number;
    link->face = (uint8_t)(which ? WR_COARSE : WR_FIRST_PART + on_face->part);
  }
}

static void join(joiner *self) {
  const wr_forest *forest = self->forest;
  wr_mesh *mesh = self->mesh;
  if (mesh->team) list_halo_faces(self);
  for (const wr_meeting *meeting = forest->meeting; meeting < forest->meeting + forest->meetings;
       meeting++)
    if (meeting->child != WR_NONE && !*number_of_hanging_face(self, meeting))
      *number_of_hanging_face(self, meeting) = ++mesh->hanging_faces;
  mesh->hanging_face = WR_NEW(&mesh->pool, wr_hanging_face, mesh->hanging_faces);
  for (int k = 0; k < mesh->hanging_faces * WR_MAX_SIDES; k++)
    mesh->hanging_face[k / WR_MAX_SIDES].side[k % WR_MAX_SIDES] = (wr_link){.cell = WR_NONE};
  for (int m = 0; m < forest->meetings; m++)
    (forest->meeting[m].child == WR_NONE ? join_alike : join_hanging)(self, m);
}

static void find_extent(wr_mesh *mesh) {
  wr_team *team = mesh->team;
  double most[2][3];
  mesh->team = NULL;
  wr_mesh_extent(mesh, most[0], most[1]);
  mesh->team = team;
  for (int d = 0; d < 3; d++) most[0][d] = -most[0][d];
  wr_team_max(team, *most, 6);
  for (int d = 0; d < 3; d++) mesh->lower[d] = -most[0][d], mesh->upper[d] = most[1][d];
}

void wr_forest_mesh(const wr_forest *forest, wr_mesh *mesh) {
  const wr_mesh *roots = &forest->trees->roots;
  *mesh = (wr_mesh){.origin = roots->origin,
                    .dimension = roots->dimension,
                    .groups = roots->groups,
                    .labels = roots->labels,
                    .rotations = roots->rotations,
                    .group = roots->group,
                    .label = roots->label,
                    .rotation = roots->rotation,
                    .warning = roots->warning,
                    .team = forest->trees->team,
                    .roots = roots};
  wr_pool pool = {0};
  int32_t *cell_of = WR_NEW(&pool, int32_t, forest->leaves);
  for (int k = 0; k < forest->leaves; k++) cell_of[k] = WR_NONE;
  make_cells(forest, mesh, cell_of);
  join(&(joiner){forest, mesh, cell_of,
                 WR_NEW(&pool, int32_t, (int64_t)forest->leaves * forest->faces),
                 WR_NEW(&pool, int32_t, mesh->team ? forest->meetings : 0)});
  if (mesh->team) find_extent(mesh);
  wr_pool_free(&pool);
}

int wr_cell_of_leaf(const wr_mesh *mesh, const wr_leaf *leaf) {
  return leaf->number - wr_cell_origin(&mesh->cells[leaf->at.shape], 0);
}
