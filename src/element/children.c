#include "element/children.h"

#include <math.h>

/* A child's vertex is the mean of some of its parent's. Such a set has a bit for each of them. */
typedef uint8_t vertex_set;

/* [dimension][child][vertex]. Two of Bey's tets are mirror images, and here have their vertices 0
 * and 2 exchanged, which does not change how they split. */
static const vertex_set simplex_child[4][WR_MAX_CHILDREN][4] = {
    {{1}},
    {{1, 3}, {3, 2}},
    {{1, 3, 5}, {3, 2, 6}, {5, 6, 4}, {6, 5, 3}},
    {{1, 3, 5, 9},
     {3, 2, 6, 10},
     {5, 6, 4, 12},
     {9, 10, 12, 8},
     {3, 5, 9, 10},
     {6, 5, 3, 10},
     {5, 9, 10, 12},
     {10, 6, 5, 12}}};

static int turned(int vertex, int turn) {
  return vertex && turn ? (vertex - 1 + turn) % WR_TURNS + 1 : vertex;
}

static vertex_set vertex_of_simplex_child(int dimension, int turn, int child, int vertex) {
  unsigned set = 0;
  for (int k = 0; k <= dimension; k++)
    if (simplex_child[dimension][child][vertex] >> k & 1) set |= 1U << turned(k, turn);
  return (vertex_set)set;
}

/* The diagonal joins the middles of the edges 02 and 13. Of two that are as short, as in a tet cut
 * from a cube, the one between edges of equal length gives children like their parent. */
int wr_best_turn(const double *const vertex[4]) {
  int best = 0;
  double least = HUGE_VAL;
  for (int turn = 0; turn < WR_TURNS; turn++) {
    double diagonal = 0, mismatch = 0;
    for (int d = 0; d < 3; d++) {
      double x[4];
      for (int k = 0; k < 4; k++) x[k] = vertex[turned(k, turn)][d] - vertex[0][d];
      diagonal += pow(x[2] - x[1] - x[3], 2);
      mismatch += pow(x[2], 2) - pow(x[3] - x[1], 2);
    }
    const double cost = diagonal + 1e-3 * fabs(mismatch);
    if (cost < (1 - 1e-6) * least) least = cost, best = turn;
  }
  return best;
}

/* With no `shape`, the cell is a point. */
static vertex_set vertex_of_child(const wr_shape *shape, int turn, int child, int vertex) {
  unsigned set = 1;
  for (int f = 0, stride = 1; shape && f < shape->factors; f++) {
    const int dimension = shape->factor_dimension[f];
    const vertex_set own = vertex_of_simplex_child(dimension, turn, child % (1 << dimension),
                                                   vertex % (dimension + 1));
    unsigned product = 0;
    for (int k = 0; k <= dimension; k++)
      if (own >> k & 1) product |= set << k * stride;
    set = product;
    child >>= dimension, vertex /= dimension + 1, stride *= dimension + 1;
  }
  return (vertex_set)set;
}

/* Finds the child, other than `skipped`, that has a face with just these vertices. */
static bool find_face(const wr_family *family, const vertex_set *wanted, int vertices, int skipped,
                      wr_child_face *found) {
  for (int child = 0; child < family->children; child++)
    for (int f = 0; f < family->shape->faces && child != skipped; f++) {
      const wr_face *face = &family->face[f];
      int matched = 0;
      *found = (wr_child_face){.child = (uint8_t)child, .face = (uint8_t)f};
      for (int k = 0; k < vertices; k++)
        for (int j = 0; j < face->vertices; j++)
          if (vertex_of_child(family->shape, family->turn, child, face->vertex[j]) == wanted[k])
            found->vertex[k] = (uint8_t)face->vertex[j], matched++;
      if (matched == vertices && matched == face->vertices) return true;
    }
  return false;
}

static void find_part(wr_family *family, int f, int part) {
  const wr_face *face = &family->face[f];
  vertex_set wanted[WR_MAX_FACE_VERTICES] = {0};
  for (int k = 0; k < face->vertices; k++) {
    const vertex_set within_face = vertex_of_child(wr_face_shape(face->vertices), 0, part, k);
    for (int j = 0; j < face->vertices; j++)
      if (within_face >> j & 1) wanted[k] |= (vertex_set)(1 << face->vertex[j]);
  }
  wr_child_face *found = &family->part[f][part];
  find_face(family, wanted, face->vertices, -1, found);
  wr_child_link *link = &family->beyond[found->child][found->face];
  *link = (wr_child_link){.face = (uint8_t)f, .part = (uint8_t)part};
  for (int k = 0; k < face->vertices; k++)
    link->corner[family->position[found->face][found->vertex[k]]] = (uint8_t)k;
}

wr_family wr_family_of(const wr_shape *shape, int turn) {
  wr_family family = {.shape = shape,
                      .turn = turn,
                      .children = 1 << shape->dimension,
                      .parts = 1 << (shape->dimension - 1)};
  for (int f = 0; f < shape->faces; f++) {
    family.face[f] = wr_shape_face(shape, f);
    for (int k = 0; k < family.face[f].vertices; k++)
      family.position[f][family.face[f].vertex[k]] = (uint8_t)k;
  }
  for (int child = 0; child < family.children; child++)
    for (int f = 0; f < shape->faces; f++) {
      vertex_set own[WR_MAX_FACE_VERTICES] = {0};
      for (int k = 0; k < family.face[f].vertices; k++)
        own[k] = vertex_of_child(shape, turn, child, family.face[f].vertex[k]);
      wr_child_link *link = &family.beyond[child][f];
      link->inside = find_face(&family, own, family.face[f].vertices, child, &link->sibling);
    }
  for (int f = 0; f < shape->faces; f++)
    for (int part = 0; part < family.parts; part++) find_part(&family, f, part);
  return family;
}

/* The images of some points in each child of their simplex in turn. */
static wr_simplex_points in_children(wr_pool *pool, const wr_simplex_points *points, int turn) {
  const int dimension = points->dimension;
  wr_simplex_points all = {.dimension = dimension, .count = points->count << dimension};
  all.x = wr_alloc(pool, (size_t)all.count, sizeof *all.x);
  for (int i = 0; i < all.count; i++) {
    long double lambda[4];
    wr_barycentric(dimension, points->x[i % points->count], lambda);
    for (int d = 0; d < dimension; d++) {
      long double x = -1;
      for (int k = 0; k <= dimension; k++) {
        /* Vertex d + 1 is the only one that is not at -1 along axis d. */
        const vertex_set set = vertex_of_simplex_child(dimension, turn, i / points->count, k);
        const long double share = lambda[k ? k - 1 : dimension];
        if (set >> (d + 1) & 1) x += set == 1 << (d + 1) ? 2 * share : share;
      }
      all.x[i][d] = (double)x;
    }
  }
  return all;
}

/* With M the mass matrix and R a child's rows of the restriction, its columns of the projection are
 * M^-1 R' M over the number of children. */
static wr_matrix project_children(wr_pool *pool, const wr_basis *basis, int f,
                                  wr_matrix restriction) {
  const int dimension = basis->nodes.factor[f].dimension, n = restriction.columns;
  const wr_points rule = wr_gauss(pool, wr_simplex(dimension), basis->order + 1);
  const wr_matrix mass = wr_integrate_pairs(pool, basis, f, rule.factor, WR_VALUE);
  const wr_matrix weak = wr_matrix_new(pool, n, restriction.rows);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < restriction.rows; j++)
      for (int k = 0; k < n; k++)
        WR_AT(weak, i, j) +=
            WR_AT(restriction, j / n * n + k, i) * WR_AT(mass, k, j % n) / (1 << dimension);
  return wr_matrix_product(pool, wr_matrix_inverse(pool, mass), weak);
}

wr_refiner wr_refiner_new(wr_pool *pool, const wr_basis *basis, int turn) {
  const wr_shape *shape = basis->nodes.shape;
  wr_refiner self = {.children = 1 << shape->dimension, .nodes = basis->nodes.count};
  wr_pool scratch = {0};
  wr_matrix restriction[3], projection[3];
  for (int f = 0; f < shape->factors; f++) {
    const wr_simplex_points points = in_children(&scratch, &basis->nodes.factor[f], turn);
    restriction[f] = wr_basis_matrix(&scratch, basis, f, &points, WR_VALUE);
    projection[f] = project_children(&scratch, basis, f, restriction[f]);
  }
  self.restriction = wr_map_new(pool, shape->factors, restriction, 1);
  self.projection = wr_map_new(pool, shape->factors, projection, 1);
  wr_pool_free(&scratch);
  self.all = WR_NEW(pool, double, (self.children + 1) * self.nodes);
  self.place = WR_NEW(pool, int, self.children *self.nodes);
  for (int k = 0; k < self.children * self.nodes; k++)
    for (int f = 0, child = k / self.nodes, node = k % self.nodes, stride = 1; f < shape->factors;
         f++) {
      const int n = basis->nodes.factor[f].count, children = 1 << shape->factor_dimension[f];
      self.place[k] += stride * (child % children * n + node % n);
      child /= children, node /= n, stride *= children * n;
    }
  return self;
}

void wr_refine_values(const wr_refiner *refiner, int width, const double *parent,
                      double *children) {
  for (int v = 0; v < width; v++) {
    wr_map_apply(&refiner->restriction, parent + v, width, refiner->all);
    for (int k = 0; k < refiner->children * refiner->nodes; k++)
      children[k * width + v] = refiner->all[refiner->place[k]];
  }
}

void wr_coarsen_values(const wr_refiner *refiner, int width, const double *children,
                       double *parent) {
  double *projected = refiner->all + refiner->children * refiner->nodes;
  for (int v = 0; v < width; v++) {
    for (int k = 0; k < refiner->children * refiner->nodes; k++)
      refiner->all[refiner->place[k]] = children[k * width + v];
    wr_map_apply(&refiner->projection, refiner->all, 1, projected);
    for (int i = 0; i < refiner->nodes; i++) parent[i * width + v] = projected[i];
  }
}
