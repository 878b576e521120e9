/* The reference cells' operators, against polynomials whose calculus is known. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/hash.h"
#include "element/bernstein.h"
#include "element/children.h"
#include "element/subcells.h"

static void assert_near(double found, double wanted, double tolerance) {
  if (!(fabs(found - wanted) <= tolerance)) fail_msg("%.17g is not %.17g", found, wanted);
}

static void for_each_element(void (*check)(wr_pool *pool, const wr_element *element)) {
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_shape *shape = wr_shape_of((wr_shape_id)s);
    for (int order = 1; order <= (shape->dimension < 3 ? 8 : 6); order++) {
      wr_pool pool = {0};
      check(&pool, wr_element_new(&pool, shape, order));
      wr_pool_free(&pool);
    }
  }
}

static const double slant[3] = {0.3, -0.2, 0.1};

static double ramp(const double *x, int power) {
  return pow(0.4 + slant[0] * x[0] + slant[1] * x[1] + slant[2] * x[2], power);
}

/* A polynomial that is mostly its terms of the top degree, along an axis or, past the last, askew.
 */
static double steep(const double *x, int axis, int power) {
  return pow(axis < 3 ? 0.7 * x[axis] + 0.2 * x[(axis + 1) % 3] + 0.1
                      : (x[0] - x[1] + 0.3 * x[2]) / 2,
             power);
}

/* Over a simplex of dimension d, the integral of (x + 1)^p is 2^(p + d) p! / (p + d)!. */
static void check_weights(wr_pool *pool, const wr_element *element) {
  (void)pool;
  const int p = element->order, d = element->shape->factor_dimension[0];
  double sum = 0;
  for (int i = 0; i < element->nodes; i++)
    sum += element->weight[i] * pow(element->basis.nodes.x[i][0] + 1, p);
  const double rest = pow(2, element->shape->dimension - d);
  assert_near(sum / rest, pow(2, p + d) * tgamma(p + 1) / tgamma(p + d + 1), 1e-12);
}

/* With a continuous flux, the weak divergence is the derivative. */
static void check_divergence(wr_pool *pool, const wr_element *element) {
  const wr_factor *factor = &element->factor[0];
  const int n = factor->nodes, d = factor->dimension, m = factor->facet_nodes, p = element->order;
  const int points = factor->points.count, columns = d * points + (d + 1) * m;
  double(*x)[3] = element->basis.nodes.factor[0].x;
  for (int axis = 0; axis < d; axis++) {
    double *flux = WR_NEW(pool, double, columns);
    for (int j = 0; j < points; j++) flux[axis * points + j] = ramp(factor->points.x[j], p);
    for (int k = 0; k < (d + 1) * m; k++)
      flux[d * points + k] =
          wr_shape_face(wr_simplex(d), k / m).normal[axis] * ramp(x[factor->facet_node[k]], p);
    for (int i = 0; i < n; i++) {
      double sum = 0;
      for (int j = 0; j < columns; j++) sum += factor->divergence[i * columns + j] * flux[j];
      assert_near(sum, p * slant[axis] * ramp(x[i], p - 1), 1e-12);
    }
  }
}

/* The same with the flux at the quadrature points. Over a simplex the rule is exact for degree 2p.
 */
static void check_rule(wr_pool *pool, const wr_element *element) {
  const wr_element *overintegrated = wr_element_overintegrated(pool, element);
  check_divergence(pool, overintegrated);
  const wr_simplex_points *rule = &overintegrated->factor[0].points;
  const wr_points gauss = wr_gauss(pool, wr_simplex(rule->dimension), element->order + 1);
  for (int axis = 0; axis <= rule->dimension; axis++) {
    double found = 0, wanted = 0;
    for (int q = 0; q < rule->count; q++)
      found += rule->weight[q] * steep(rule->x[q], axis, 2 * element->order);
    for (int q = 0; q < gauss.count; q++)
      wanted += gauss.weight[q] * steep(gauss.x[q], axis, 2 * element->order);
    assert_near(found / wanted, 1, 1e-13);
  }
}

/* The projection keeps every integral against a polynomial of lower degree, and leaves no top mode.
 */
static void check_lower(wr_pool *pool, const wr_element *element) {
  const wr_factor *factor = &element->factor[0];
  const int n = factor->nodes, p = element->order;
  double(*x)[3] = element->basis.nodes.factor[0].x;
  double *lower = WR_NEW(pool, double, n), lost = 0, top = 0;
  for (int i = 0; i < n; i++) {
    double kept = 0;
    for (int j = 0; j < n; j++) {
      kept += factor->to_lower[i * n + j] * steep(x[j], 0, p - 1);
      lower[i] += factor->to_lower[i * n + j] * steep(x[j], 0, p);
    }
    assert_near(kept, steep(x[i], 0, p - 1), 1e-12);
    lost += factor->weight[i] * (steep(x[i], 0, p) - lower[i]);
  }
  /* Coefficient p is that of x^p. */
  for (int j = 0; j < n; j++) top += factor->to_monomial[p * n + j] * lower[j];
  assert_near(lost, 0, 1e-13);
  assert_near(top, 0, 1e-11);
}

static void check_bernstein(wr_pool *pool, const wr_element *element) {
  wr_bernstein basis = wr_bernstein_new(pool, &element->basis);
  double *nodal = WR_NEW(pool, double, element->nodes), *c = WR_NEW(pool, double, element->nodes);
  for (int i = 0; i < element->nodes; i++)
    nodal[i] = ramp(element->basis.nodes.x[i], element->order);
  wr_map_apply(&basis.from_nodes, nodal, 1, c);
  uint64_t seed = 7;
  for (int trial = 0; trial < 20; trial++) {
    double x[3] = {0};
    for (int d = 0; d < element->shape->dimension; d++) x[d] = 2 * wr_random(&seed) - 1;
    wr_confine(element->shape, x);
    wr_bernstein_at(&basis, x, true);
    assert_near(wr_bernstein_sum(&basis, basis.value, c, 1), ramp(x, element->order), 1e-12);
    assert_near(wr_bernstein_sum(&basis, basis.slope, c, 0),
                element->order * slant[0] * ramp(x, element->order - 1), 1e-11);
  }
}

/* The first test of a cell is only sound if this is a true upper bound. */
static void check_lebesgue(wr_pool *pool, const wr_element *element) {
  const wr_points points =
      wr_equispaced(pool, element->shape, element->shape->dimension < 3 ? 41 : 13);
  const wr_map map = wr_interpolation(pool, &element->basis, &points, WR_VALUE);
  double *sum = WR_NEW(pool, double, points.count), *values = WR_NEW(pool, double, points.count),
         largest = 0;
  for (int j = 0; j < element->nodes; j++) {
    double *unit = WR_NEW(pool, double, element->nodes);
    unit[j] = 1;
    wr_map_apply(&map, unit, 1, values);
    for (int i = 0; i < points.count; i++) largest = fmax(largest, sum[i] += fabs(values[i]));
  }
  assert_true(largest <= element->lebesgue);
}

/* Each subcell's surface closes, and what it gains is what the cell's integral gains. */
static void check_subcells(wr_pool *pool, const wr_element *element) {
  if (element->shape->factors > 1) return;
  const wr_factor *factor = &element->factor[0];
  const wr_subcells subcells = wr_subcells_new(pool, element, 0);
  const int n = factor->nodes, m = factor->facet_nodes;
  for (int d = 0; d < factor->dimension; d++) {
    double *open = WR_NEW(pool, double, n);
    for (int k = 0; k < subcells.interfaces; k++) {
      open[subcells.interface[k].from] += subcells.interface[k].area[d];
      open[subcells.interface[k].to] -= subcells.interface[k].area[d];
    }
    for (int k = 0; k < element->shape->faces * m * m; k++)
      open[factor->facet_node[k / m]] +=
          subcells.share[k % (m * m)] * wr_shape_face(element->shape, k / m / m).normal[d];
    for (int i = 0; i < n; i++) assert_near(open[i], 0, 1e-13);
  }
  for (int j = 0; j < n; j++) {
    double gain = 0;
    for (int i = 0; i < n; i++) gain += factor->weight[i] * subcells.spread[i * n + j];
    assert_near(gain, 1, 1e-12);
  }
}

/* The nodes' own coordinates are refined with the polynomial, and say where each child's nodes are.
 */
static void check_children(wr_pool *pool, const wr_element *element) {
  enum { WIDTH = 4 };
  const wr_refiner refiner = wr_refiner_new(
      pool, &element->basis, element->shape->id == WR_TET ? element->order % WR_TURNS : 0);
  const int n = element->nodes;
  double(*parent)[WIDTH] = wr_alloc(pool, 2 * (size_t)n, sizeof *parent),
  (*merged)[WIDTH] = parent + n;
  double(*child)[WIDTH] = wr_alloc(pool, (size_t)refiner.children * (size_t)n, sizeof *child);
  for (int i = 0; i < n; i++) {
    for (int d = 0; d < 3; d++) parent[i][d] = element->basis.nodes.x[i][d];
    parent[i][3] = ramp(parent[i], element->order);
  }
  wr_refine_values(&refiner, WIDTH, *parent, *child);
  wr_coarsen_values(&refiner, WIDTH, *child, *merged);
  for (int k = 0; k < n * WIDTH; k++)
    assert_near(merged[k / WIDTH][k % WIDTH], parent[k / WIDTH][k % WIDTH], 1e-13);
  double integral = 0;
  for (int i = 0; i < refiner.children * n; i++) {
    assert_near(child[i][3], ramp(child[i], element->order), 1e-13);
    child[i][3] = sin(i * i);
    integral += element->weight[i % n] * child[i][3] / refiner.children;
  }
  wr_coarsen_values(&refiner, WIDTH, *child, *merged);
  for (int i = 0; i < n; i++) integral -= element->weight[i] * merged[i][3];
  assert_near(integral, 0, 1e-12);
}

typedef struct tet_shapes {
  wr_refiner refiner;
  int count;
  double squares[WR_MAX_CHILDREN]; /* of the edges, at the root's size, summed with their squares */
} tet_shapes;

static void split_tet(tet_shapes *seen, double (*x)[3], int level) {
  double edge[3][3], signature = 0;
  for (int k = 0; k < 9; k++) edge[k / 3][k % 3] = ldexp(x[1 + k / 3][k % 3] - x[0][k % 3], level);
  double volume = 0;
  for (int d = 0; d < 3; d++)
    volume += edge[0][d] * (edge[1][(d + 1) % 3] * edge[2][(d + 2) % 3] -
                            edge[1][(d + 2) % 3] * edge[2][(d + 1) % 3]);
  assert_near(volume, 1.5, 1e-12);
  for (int pair = 0; pair < 16; pair++) {
    double square = 0;
    for (int d = 0; d < 3; d++) square += pow(ldexp(x[pair / 4][d] - x[pair % 4][d], level), 2);
    signature += square + square * square;
  }
  int k = 0;
  while (k < seen->count && fabs(seen->squares[k] - signature) > 1e-9) k++;
  assert_true(k < 3);
  if (k == seen->count) seen->squares[seen->count++] = signature;
  double children[WR_MAX_CHILDREN][4][3];
  wr_refine_values(&seen->refiner, 3, (const double *)x, (double *)children);
  for (int child = 0; child < WR_MAX_CHILDREN && level < 4; child++)
    split_tet(seen, children[child], level + 1);
}

static void test_tets_keep_their_orientation_and_three_shapes(void **state) {
  (void)state;
  wr_pool pool = {0};
  tet_shapes seen = {
      .refiner = wr_refiner_new(&pool, &wr_element_new(&pool, wr_shape_of(WR_TET), 1)->basis, 0)};
  split_tet(&seen, (double[4][3]){{0, 0, 0}, {1, 0, 0}, {0.3, 1.25, 0}, {0.2, 0.45, 1.2}}, 0);
  wr_pool_free(&pool);
}

#define ELEMENT_TEST(name)                                                                         \
  static void test_##name(void **state) {                                                          \
    (void)state;                                                                                   \
    for_each_element(check_##name);                                                                \
  }
ELEMENT_TEST(weights)
ELEMENT_TEST(divergence)
ELEMENT_TEST(rule)
ELEMENT_TEST(lower)
ELEMENT_TEST(bernstein)
ELEMENT_TEST(lebesgue)
ELEMENT_TEST(subcells)
ELEMENT_TEST(children)

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_weights),
      cmocka_unit_test(test_divergence),
      cmocka_unit_test(test_rule),
      cmocka_unit_test(test_lower),
      cmocka_unit_test(test_bernstein),
      cmocka_unit_test(test_lebesgue),
      cmocka_unit_test(test_subcells),
      cmocka_unit_test(test_children),
      cmocka_unit_test(test_tets_keep_their_orientation_and_three_shapes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
