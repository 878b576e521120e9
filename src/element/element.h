/* The discontinuous Galerkin operators of one shape at one order. */
#ifndef WR_ELEMENT_H
#define WR_ELEMENT_H

#include "element/basis.h"

enum { WR_MAX_FACE_NODES = (WR_MAX_ORDER + 1) * (WR_MAX_ORDER + 1) };

/* Operators act on one slice of a cell at a time: the nodes that differ in this factor alone. */
typedef struct wr_factor {
  int dimension, nodes;
  int stride;               /* between the cell's numbers of a slice's consecutive nodes */
  wr_simplex_points points; /* at which the flux is taken: the nodes, unless there is `to_points` */
  const double *to_points;  /* [point][node] */
  int facet_nodes;
  const int *facet_node; /* [facet][facet_nodes] */
  const double *weight;  /* [node]: the integral of each Lagrange polynomial */
  /* [node][dimension * points + facets * facet_nodes]: the weak divergence with the exact mass
   * matrix. Its input is the flux along each axis at the points, then the numerical flux along each
   * facet's normal (see wr_face) at that facet's nodes. */
  const double *divergence;
  const double *to_bernstein; /* [coefficient][node] */
  const double *to_monomial;  /* [coefficient][node]; the exponents are the lattice's indices */
  /* [mode][node]: to an orthonormal basis. Mode i has the degree of lattice point i, the sum of its
   * indices, and is orthogonal to all polynomials of lower degree. */
  const double *to_modal;
  const double *to_lower; /* [node][node]: the projection that drops the modes of the top degree */
} wr_factor;

int wr_divergence_columns(const wr_factor *factor);

typedef struct wr_element {
  const wr_shape *shape;
  int order, nodes;
  wr_basis basis;
  const double *weight; /* [node]; on simplices some may be zero or negative */
  wr_factor factor[3];
  int face_nodes[WR_MAX_FACES];
  const int *face_node[WR_MAX_FACES]; /* [slice][facet node] */
  /* Likewise: what the flux at each adds to the integral of the divergence. */
  const double *face_weight[WR_MAX_FACES];
  /* A proven upper bound on the Lebesgue constant: no value of a polynomial is further from the
   * middle of its nodal values' range than this many half-ranges. */
  double lebesgue;
  /* Likewise for the polynomial whose coefficients are the magnitudes of the Bernstein ones, given
   * nodal values of magnitude 1 at most. */
  double bernstein_condition;
  /* And for the error in a value, in epsilons, from finding those coefficients in floating point.
   */
  double bernstein_error;
} wr_element;

const wr_element *wr_element_new(wr_pool *pool, const wr_shape *shape, int order);

/* The same element with its flux taken at the points of element/rules.h, which keeps a nonlinear
 * one from aliasing. */
const wr_element *wr_element_overintegrated(wr_pool *pool, const wr_element *element);

/* For a factor that is a line: the product of a point's signed distances from the nodes. */
double wr_node_polynomial(const wr_element *element, int factor, int point);

/* For each node of `face` of `inner`, the node of `outer` at the same point, given the vertex of
 * `outer` that meets each vertex of the face. */
void wr_match_face_nodes(const wr_element *inner, int face, const wr_element *outer,
                         const unsigned char *outer_vertex, int *outer_node);

/* The same, with the outer nodes counted within `outer_face`. */
void wr_match_face_points(const wr_element *inner, int face, const wr_element *outer,
                          int outer_face, const unsigned char *outer_vertex, int *outer_point);

#endif
