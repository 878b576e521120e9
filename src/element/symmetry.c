#include "element/symmetry.h"

#include <string.h>

#include "element/rules.h"

typedef struct group {
  int mirrors;
  int mirror[2][4];    /* each as a permutation of the facets */
  int direction[3][3]; /* that each mirror keeps or reverses */
  int reversed[3];     /* for each direction, the mask of the mirrors that reverse it */
  double axis[3][3];
} group;

/* The trivial group, and then one for each dimension. */
static const group groups[] = {
    {.direction = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .axis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
    {1, {{1, 0}}, {{1}}, {1}, {{1}}},
    {1, {{1, 0, 2}}, {{1, 1}, {1, -1}}, {0, 1}, {{0.5, 0.5}, {0.5, -0.5}}},
    {2,
     {{1, 0, 3, 2}, {2, 3, 0, 1}},
     {{1, 1, 0}, {1, 0, 1}, {0, 1, 1}},
     {2, 1, 3},
     {{0.5, 0.5, -0.5}, {0.5, -0.5, 0.5}, {-0.5, 0.5, 0.5}}}};

typedef struct splitting {
  const wr_factor *factor;
  const group *group;
  int order;
  int (*lattice)[3];
} splitting;

static int image_of_node(const splitting *self, const int *mirror, int node) {
  const int dimension = self->factor->dimension;
  int share[4] = {0}, moved[3] = {0};
  share[dimension] = self->order;
  for (int a = 0; a < dimension; a++) share[dimension] -= share[a] = self->lattice[node][a];
  for (int a = 0; a < dimension; a++) moved[a] = share[mirror[a]];
  return wr_lattice_find(wr_simplex(dimension), self->order, moved);
}

static int image_of_point(const splitting *self, const int *mirror, int point) {
  const wr_simplex_points *points = &self->factor->points;
  long double lambda[4];
  double moved[3] = {0};
  wr_barycentric(points->dimension, points->x[point], lambda);
  for (int a = 0; a < points->dimension; a++) moved[a] = (double)(2 * lambda[mirror[a]] - 1);
  return wr_find_point(points, moved);
}

/* Points are counted through all the facets. */
static int image_of_facet_point(const splitting *self, const int *mirror, int point) {
  const wr_factor *factor = self->factor;
  const int node = image_of_node(self, mirror, factor->facet_node[point]);
  int image = mirror[point / factor->facet_nodes] * factor->facet_nodes;
  while (factor->facet_node[image] != node) image++;
  return image;
}

static wr_orbits find_orbits(wr_pool *pool, const splitting *self, int count,
                             int (*image)(const splitting *, const int *, int)) {
  wr_orbits orbits = {.member = wr_alloc(pool, (size_t)count, sizeof *orbits.member)};
  bool *seen = WR_NEW(pool, bool, count);
  for (int item = 0; item < count; item++) {
    if (seen[item]) continue;
    int *member = orbits.member[orbits.count++];
    member[0] = item;
    for (int m = 0; m < self->group->mirrors; m++)
      for (int k = 0; k < 1 << m; k++)
        member[(1 << m) + k] = image(self, self->group->mirror[m], member[k]);
    for (int k = 0; k < 1 << self->group->mirrors; k++) seen[member[k]] = true;
  }
  return orbits;
}

/* An entry of the Walsh-Hadamard matrix. */
static int sign(int element, int part) {
  const int common = element & part;
  return common == 1 || common == 2 ? -1 : 1;
}

/* How often an orbit repeats each member, or 0 if that part of its transform is always zero. */
static int repeats_in(const int *orbit, int size, int part) {
  int repeats = 0;
  for (int element = 0; element < size; element++)
    if (orbit[element] == orbit[0]) repeats += sign(element, part);
  return repeats;
}

/* An orbit of the operator's columns. */
typedef struct column {
  const int *orbit;
  int direction; /* or -1 on a facet */
  int reversed;
} column;

static column column_of(const splitting *self, const wr_split *split, int c) {
  const int in_volume = self->factor->dimension * split->points.count;
  if (c >= in_volume) return (column){split->facet_points.member[c - in_volume], -1, 0};
  const int direction = c / split->points.count;
  return (column){split->points.member[c % split->points.count], direction,
                  self->group->reversed[direction]};
}

/* The operator's entry for a node and the first member of an orbit of columns. */
static double entry_of(const splitting *self, int node, column in) {
  const wr_factor *factor = self->factor;
  const double *row = factor->divergence + node * wr_divergence_columns(factor);
  if (in.direction < 0) return row[factor->dimension * factor->points.count + in.orbit[0]];
  double sum = 0;
  for (int a = 0; a < factor->dimension; a++)
    sum += row[a * factor->points.count + in.orbit[0]] * self->group->axis[a][in.direction];
  return sum;
}

static void build_block(wr_pool *pool, const splitting *self, wr_split *split, int columns, int b) {
  wr_split_block *block = &split->block[b];
  *block = (wr_split_block){.first_result = split->results,
                            .first_operand = split->operands,
                            .matrix = WR_NEW(pool, double, split->nodes.count *columns)};
  for (int c = 0; c < columns; c++) {
    const column in = column_of(self, split, c);
    const bool used = repeats_in(in.orbit, split->size, b ^ in.reversed) > 0;
    split->operand[c][b ^ in.reversed] = used ? split->operands++ : -1;
    block->columns += used;
  }
  double *entry = block->matrix;
  for (int r = 0; r < split->nodes.count; r++) {
    const int *nodes = split->nodes.member[r];
    const bool used = repeats_in(nodes, split->size, b) > 0;
    split->result[r][b] = used ? split->results++ : -1;
    block->rows += used;
    for (int c = 0; c < columns && used; c++) {
      const column in = column_of(self, split, c);
      const int repeats = repeats_in(in.orbit, split->size, b ^ in.reversed);
      if (!repeats) continue;
      for (int element = 0; element < split->size; element++)
        *entry += sign(element, b) * entry_of(self, nodes[element], in) / (split->size * repeats);
      entry++;
    }
  }
}

wr_split wr_split_divergence(wr_pool *pool, const wr_factor *factor, int order, bool whole) {
  const int d = factor->dimension;
  const splitting self = {factor, &groups[whole ? 0 : d], order,
                          wr_alloc(pool, (size_t)factor->nodes, sizeof(int[3]))};
  wr_lattice(wr_simplex(d), order, self.lattice);
  wr_split split = {
      .size = 1 << self.group->mirrors,
      .points = find_orbits(pool, &self, factor->points.count, image_of_point),
      .facet_points = find_orbits(pool, &self, (d + 1) * factor->facet_nodes, image_of_facet_point),
      .nodes = find_orbits(pool, &self, factor->nodes, image_of_node)};
  memcpy(split.direction, self.group->direction, sizeof split.direction);
  memcpy(split.axis, self.group->axis, sizeof split.axis);
  const int columns = d * split.points.count + split.facet_points.count;
  split.operand = wr_alloc(pool, (size_t)columns, sizeof *split.operand);
  split.result = wr_alloc(pool, (size_t)split.nodes.count, sizeof *split.result);
  for (int b = 0; b < split.size; b++) build_block(pool, &self, &split, columns, b);
  for (int part = 0; part < split.size; part++) {
    for (int c = 0; c < columns; c++)
      if (split.operand[c][part] < 0) split.operand[c][part] = split.operands;
    for (int r = 0; r < split.nodes.count; r++)
      if (split.result[r][part] < 0) split.result[r][part] = split.results;
  }
  return split;
}

wr_mirrored_line wr_mirror_line(wr_pool *pool, const wr_factor *factor) {
  const int n = factor->nodes, half = (n + 1) / 2;
  const wr_mirrored_line line = {
      half, WR_NEW(pool, double, half *half), WR_NEW(pool, double, half *(half + 1)),
      WR_NEW(pool, double, half *half), WR_NEW(pool, double, half *half)};
  for (int i = 0; i < half; i++) {
    const double *row = factor->divergence + i * wr_divergence_columns(factor);
    double *of_differences = line.of_differences + i * (half + 1);
    of_differences[0] = (row[n + 1] + row[n]) / 2;
    for (int j = 0; j < half; j++) {
      const int image = n - 1 - j;
      line.of_sums[i * half + j] = j < image ? (row[j] + row[image]) / 2 : row[j] / 2;
      of_differences[1 + j] = (row[j] - row[image]) / 2;
      if (!factor->to_points) continue;
      const double *to_point = factor->to_points + i * n;
      line.even_part[i * half + j] = (to_point[j] + to_point[image]) / (j < image ? 2 : 4);
      line.odd_part[i * half + j] = (to_point[j] - to_point[image]) / 2;
    }
  }
  return line;
}
