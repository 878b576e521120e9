#include "mesh/gmsh_cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "element/numbering.h"
#include "mesh/geometry.h"

/* Turns the nodes of one of Gmsh's types into the lattice of the shape's cells in the mesh. */
typedef struct converter {
  int *position;               /* [Gmsh's node]: in the lattice of its own order */
  int vertex[WR_MAX_VERTICES]; /* [vertex]: Gmsh's node */
  const double *fill;          /* [lattice point][Gmsh's node]; NULL if they are the same points */
} converter;

/* The polynomial at x that goes with a lattice point: a product over the factors. Of an incomplete
 * cell's points, each is a factor's vertex or lies on one of its edges. The choice for those treats
 * all vertices alike, so two cells agree on the face that they share. */
static long double term(const wr_shape *shape, int order, const int *index, bool complete,
                        const double *x) {
  long double product = 1;
  for (int f = 0; f < shape->factors; f++) {
    const int dimension = shape->factor_dimension[f];
    long double lambda[4], other = NAN;
    wr_barycentric(dimension, x, lambda);
    for (int k = 0, rest = order; k <= dimension; k++) {
      const int power = k < dimension ? index[k] : rest;
      rest -= power;
      if (!power) continue;
      if (complete)
        product *= powl(lambda[k], power);
      else
        product *= lambda[k] * (isnan(other) ? 1 : powl(lambda[k] - other, power - 1));
      other = lambda[k];
    }
    index += dimension;
    x += dimension;
  }
  return product;
}

static converter new_converter(wr_pool *pool, const wr_msh_type *type, int order) {
  const wr_shape *shape = type->shape;
  const int full = wr_lattice_size(shape, type->order), n = type->nodes;
  converter self = {.position = WR_NEW(pool, int, full)};
  int corners[WR_MAX_VERTICES];
  wr_number_nodes(WR_GMSH_ORDER, shape, type->order, self.position);
  wr_number_nodes(WR_GMSH_ORDER, shape, 1, corners);
  for (int k = 0; k < shape->vertices; k++) self.vertex[corners[k]] = k;
  if (n == full && type->order == order) return self;
  int(*index)[3] = wr_alloc(pool, (size_t)full, sizeof *index);
  wr_lattice(shape, type->order, index);
  const wr_points own = wr_equispaced(pool, shape, type->order),
                  wanted = wr_equispaced(pool, shape, order);
  const wr_matrix known = wr_matrix_new(pool, n, n), sought = wr_matrix_new(pool, wanted.count, n);
  for (int j = 0; j < n; j++) {
    const int *at = index[self.position[j]];
    for (int i = 0; i < n; i++)
      WR_AT(known, i, j) = term(shape, type->order, at, n == full, own.x[self.position[i]]);
    for (int i = 0; i < wanted.count; i++)
      WR_AT(sought, i, j) = term(shape, type->order, at, n == full, wanted.x[i]);
  }
  self.fill =
      wr_matrix_round(pool, wr_matrix_product(pool, sought, wr_matrix_inverse(pool, known)));
  return self;
}

static weir_status place_cell(const wr_import *import, const wr_msh_element *element,
                              const converter *how, wr_cells *cells, int cell,
                              double extent[2][3]) {
  const wr_msh *msh = &import->msh;
  const int dimension = cells->shape->dimension, count = import->type[element->type].nodes;
  const int64_t *tags = WR_ITEMS(msh->connectivity, int64_t) + element->first_node;
  double *x = cells->x + (int64_t)cell * cells->nodes * dimension, origin[3] = {0};
  cells->tag[cell] = element->tag;
  for (int k = 0; k < count; k++) {
    const int64_t node = wr_msh_find_node(msh, tags[k]);
    if (node == WR_NONE)
      return WR_BAD_INPUT("%s: element %lld uses node %lld, which is not defined; the file is "
                          "damaged, so save it again",
                          msh->path, (long long)element->tag, (long long)tags[k]);
    const double *given = WR_ITEMS(msh->nodes, wr_msh_node)[node].x;
    if (k == 0) memcpy(origin, given, sizeof origin);
    for (int v = 0; v < cells->shape->vertices && k < cells->shape->vertices; v++)
      if (how->vertex[v] == k)
        cells->vertex[(int64_t)cell * cells->shape->vertices + v] = (int32_t)node;
    for (int d = 0; d < 3; d++) {
      if (given[d] < extent[0][d]) extent[0][d] = given[d];
      if (given[d] > extent[1][d]) extent[1][d] = given[d];
      if (d < dimension && !how->fill) x[how->position[k] * dimension + d] = given[d];
      for (int i = 0; d < dimension && how->fill && i < cells->nodes; i++)
        x[i * dimension + d] += k ? how->fill[i * count + k] * (given[d] - origin[d]) : origin[d];
    }
  }
  return WEIR_OK;
}

/* The permutation of a lattice that mirrors the cell. */
static int *mirror_of(wr_pool *pool, const wr_shape *shape, int order) {
  const int count = wr_lattice_size(shape, order);
  int(*index)[3] = wr_alloc(pool, (size_t)count, sizeof *index), *image = WR_NEW(pool, int, count);
  wr_lattice(shape, order, index);
  for (int i = 0; i < count; i++)
    image[i] = shape->dimension == 1
                   ? order - i
                   : wr_lattice_find(shape, order, (int[]){index[i][1], index[i][0], index[i][2]});
  return image;
}

static void exchange(void *items, size_t size, const int *image, int count) {
  char held[3 * sizeof(double)], *at = items;
  for (int i = 0; i < count; i++) {
    if (image[i] <= i) continue;
    memcpy(held, at + (size_t)i * size, size);
    memcpy(at + (size_t)i * size, at + (size_t)image[i] * size, size);
    memcpy(at + (size_t)image[i] * size, held, size);
  }
}

/* Turns round the cells that are wholly clockwise. The Jacobian is sampled, corners included. */
static weir_status orient(wr_pool *pool, const char *path, wr_cells *cells) {
  const wr_shape *shape = cells->shape;
  const int dimension = shape->dimension;
  const wr_points samples =
      wr_equispaced(pool, shape, cells->order > 1 ? 3 * cells->order : shape->factors > 1);
  const int *nodes = mirror_of(pool, shape, cells->order), *vertices = mirror_of(pool, shape, 1);
  wr_mapping mapping = wr_mapping_new(pool, cells, &samples);
  for (int cell = 0; cell < cells->count; cell++) {
    wr_mapping_measure(&mapping, cell);
    double least = HUGE_VAL, greatest = -HUGE_VAL, size = 1;
    for (int i = 0; i < samples.count; i++) {
      if (!(mapping.determinant[i] >= least)) least = mapping.determinant[i];
      if (!(mapping.determinant[i] <= greatest)) greatest = mapping.determinant[i];
    }
    for (int r = 0; r < dimension; r++) {
      double length = 0;
      for (int d = 0; d < dimension; d++)
        length += fabs(mapping.jacobian[(d * dimension + r) * samples.count]);
      size *= length;
    }
    const double zero = 1e-11 * size;
    if (least < -zero && greatest > zero)
      return WR_BAD_INPUT("%s: %s is inverted: its Jacobian changes sign; %s", path,
                          wr_show_cell(cells, cell).text,
                          cells->order > 1 ? "try Gmsh's -optimize_ho, or a finer mesh there"
                                           : "mesh it again, so that every cell is convex");
    if (!(least > zero || greatest < -zero) || !isfinite(least - greatest))
      return WR_BAD_INPUT("%s: %s is degenerate: its Jacobian is zero somewhere; look for nodes "
                          "that coincide or lie in a line, "
                          "and mesh it again",
                          path, wr_show_cell(cells, cell).text);
    if (least > 0) continue;
    exchange(cells->x + (int64_t)cell * cells->nodes * dimension,
             (size_t)dimension * sizeof(double), nodes, cells->nodes);
    exchange(cells->vertex + (int64_t)cell * shape->vertices, sizeof(int32_t), vertices,
             shape->vertices);
  }
  return WEIR_OK;
}

typedef struct listing {
  uint64_t hash;
  int64_t element;
} listing;

static int compare_listings(const void *a, const void *b) {
  const listing *x = a, *y = b;
  return x->hash != y->hash ? (x->hash > y->hash) - (x->hash < y->hash)
                            : (x->element > y->element) - (x->element < y->element);
}

/* Marks the elements that are cells. MSH 2.2 writes a cell again for each further group it is in.
 */
static bool *choose_cells(wr_import *import) {
  const wr_msh *msh = &import->msh;
  const wr_msh_element *element = WR_ITEMS(msh->elements, wr_msh_element);
  const int64_t count = WR_COUNT(msh->elements, wr_msh_element),
                *tags = WR_ITEMS(msh->connectivity, int64_t);
  bool *chosen = WR_NEW(&import->pool, bool, count);
  wr_pool scratch = {0};
  listing *list = WR_NEW(&scratch, listing, msh->version == 22 ? count : 0);
  size_t listed = 0;
  for (int64_t e = 0; e < count; e++) {
    const wr_msh_type *type = &import->type[element[e].type];
    chosen[e] = type->dimension == import->mesh->dimension;
    if (chosen[e] && msh->version == 22)
      list[listed++] = (listing){wr_hash(WR_HASH_START, tags + element[e].first_node,
                                         (size_t)type->shape->vertices * sizeof *tags),
                                 e};
  }
  qsort(list, listed, sizeof *list, compare_listings);
  for (size_t i = 1; i < listed; i++) {
    const wr_msh_element *a = &element[list[i - 1].element], *b = &element[list[i].element];
    if (list[i].hash == list[i - 1].hash && a->type == b->type && a->entity != b->entity &&
        memcmp(tags + a->first_node, tags + b->first_node,
               (size_t)import->type[a->type].nodes * sizeof *tags) == 0)
      chosen[list[i].element] = false;
  }
  wr_pool_free(&scratch);
  return chosen;
}

/* Noise in the unused coordinates, as a share of the mesh's size. It covers files that were written
 * in single precision or with six digits. */
static const double FLAT = 1e-5;

static weir_status check_flat(const wr_import *import, double extent[2][3]) {
  const int dimension = import->mesh->dimension;
  double size = 0;
  for (int d = 0; d < 3; d++) size = fmax(size, extent[1][d] - extent[0][d]);
  if (!(size < 1e100))
    return WR_BAD_INPUT("%s: its coordinates span %g; scale the mesh down", import->msh.path, size);
  for (int d = dimension; d < 3; d++) {
    if (extent[1][d] - extent[0][d] <= FLAT * size + 1e-14 * fabs(extent[0][d])) continue;
    return WR_BAD_INPUT(
        "%s: %s (%c runs from %.12g to %.12g). If that is only the boundary, put the %s in a "
        "Physical "
        "group too and mesh with gmsh -%d. A %dD mesh must lie %s",
        import->msh.path,
        dimension == 1 ? "it holds only lines, off the x axis" : "it is a surface in 3D", 'x' + d,
        extent[0][d], extent[1][d], dimension == 1 ? "surface" : "volume", dimension + 1, dimension,
        dimension == 1 ? "along x" : "in a plane of constant z");
  }
  return WEIR_OK;
}

weir_status wr_import_cells(wr_import *import) {
  const wr_msh *msh = &import->msh;
  wr_mesh *mesh = import->mesh;
  const wr_msh_element *element = WR_ITEMS(msh->elements, wr_msh_element);
  const int64_t elements = WR_COUNT(msh->elements, wr_msh_element);
  for (int64_t e = 0; e < elements; e++)
    if (import->type[element[e].type].dimension > mesh->dimension)
      mesh->dimension = import->type[element[e].type].dimension;
  if (!mesh->dimension)
    return WR_BAD_INPUT("%s: it has no cells; the file may be truncated, or was saved before "
                        "meshing (gmsh -2 or -3)",
                        msh->path);
  if (elements > INT32_MAX / WR_MAX_VERTICES || WR_COUNT(msh->nodes, wr_msh_node) >= INT32_MAX)
    return WR_BAD_INPUT("%s: it has more cells or nodes than can be numbered", msh->path);
  mesh->vertices = (int)WR_COUNT(msh->nodes, wr_msh_node);
  const bool *chosen = choose_cells(import);
  int count[WR_SHAPES] = {0}, order = 1, placed[WR_SHAPES] = {0};
  for (int64_t e = 0; e < elements; e++) {
    const wr_msh_type *type = &import->type[element[e].type];
    if (chosen[e]) count[type->shape->id]++;
    if (chosen[e] && type->order > order) order = type->order;
  }
  for (int s = 0; s < WR_SHAPES; s++)
    if (count[s])
      wr_mesh_add_cells(mesh, wr_shape_of((wr_shape_id)s), count[s], order, true)->tag =
          WR_NEW(&mesh->pool, int64_t, count[s]);
  converter *converters = WR_NEW(&import->pool, converter, 256);
  double extent[2][3] = {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
  for (int64_t e = 0; e < elements; e++) {
    if (!chosen[e]) continue;
    const wr_msh_type *type = &import->type[element[e].type];
    converter *how = &converters[type->number];
    if (!how->position) *how = new_converter(&import->pool, type, order);
    WR_TRY(place_cell(import, &element[e], how, &mesh->cells[type->shape->id],
                      placed[type->shape->id]++, extent));
  }
  WR_TRY(check_flat(import, extent));
  for (int s = 0; s < WR_SHAPES; s++)
    if (count[s]) WR_TRY(orient(&import->pool, msh->path, &mesh->cells[s]));
  return WEIR_OK;
}
