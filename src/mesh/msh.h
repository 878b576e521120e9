/* The content of a Gmsh file, as it is written: MSH 2.2, 4.0 or 4.1, text or binary. */
#ifndef WR_MSH_H
#define WR_MSH_H

#include "mesh/mesh.h"

/* Every member that is a wr_text is a growing array of the type beside it. */
#define WR_ITEMS(array, type) ((type *)(void *)(array).data)
#define WR_COUNT(array, type) ((int64_t)((array).length / sizeof(type)))

typedef struct wr_msh_type {
  int number, dimension, order, nodes;
  const wr_shape *shape; /* NULL for a point or a pyramid */
} wr_msh_type;

typedef struct wr_msh_node {
  int64_t tag;
  double x[3];
} wr_msh_node;

typedef struct wr_msh_name {
  int dimension, number;
  const char *name;
} wr_msh_name;

/* A curve, surface or volume of the model. In 2.2 there is one for each group that it is in. */
typedef struct wr_msh_entity {
  int dimension, tag;
  bool cut; /* it only separates two partitions */
  int groups, *group;
} wr_msh_entity;

typedef struct wr_msh_element {
  int64_t tag, first_node; /* the second counts in `connectivity` */
  int32_t entity;          /* or WR_NONE */
  int32_t type;            /* see wr_msh_type_of */
} wr_msh_element;

/* One entity is the image of another. */
typedef struct wr_msh_period {
  int dimension, image, source;
  bool has_affine;
  double affine[4][4];
  int64_t first_pair, pairs; /* in `node_pairs` */
} wr_msh_period;

typedef struct wr_msh {
  wr_pool pool;
  const char *path;
  int version;          /* 22, 40 or 41 */
  wr_text names;        /* wr_msh_name */
  wr_text entities;     /* wr_msh_entity */
  wr_text nodes;        /* wr_msh_node, sorted by tag */
  wr_text elements;     /* wr_msh_element */
  wr_text connectivity; /* int64_t: node tags */
  wr_text periods;      /* wr_msh_period */
  wr_text node_pairs;   /* int64_t[2]: the image's node tag, and the source's */
} wr_msh;

/* `bytes` is followed by a NUL. Free the content whatever the outcome. */
weir_status wr_msh_parse(wr_msh *msh, const char *path, const char *bytes, size_t length);
void wr_msh_free(wr_msh *msh);

wr_msh_type wr_msh_type_of(int number);                   /* with no nodes if it is unknown */
int64_t wr_msh_find_node(const wr_msh *msh, int64_t tag); /* WR_NONE if there is none */

#endif
