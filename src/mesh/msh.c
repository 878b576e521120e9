#include "mesh/msh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mesh/scanner.h"

#define PUSH(array, item) wr_text_append(&(array), &(item), sizeof(item))

/* Gmsh's numbers for orders 1 to 5, then for the incomplete orders 2 to 5. The last row is
 * pyramids. */
static const unsigned char type_numbers[WR_SHAPES + 1][9] = {
    [WR_LINE] = {1, 8, 26, 27, 28},
    [WR_TRI] = {2, 9, 21, 23, 25, 0, 20, 22, 24},
    [WR_QUAD] = {3, 10, 36, 37, 38, 16, 39, 40, 41},
    [WR_TET] = {4, 11, 29, 30, 31, 0, 137, 32, 33},
    [WR_HEX] = {5, 12, 92, 93, 94, 17, 99, 100, 101},
    [WR_PRISM] = {6, 13, 90, 91, 106, 18, 111, 112, 113},
    [WR_SHAPES] = {7, 14, 118, 119, 120, 19, 125, 126, 127}};

wr_msh_type wr_msh_type_of(int number) {
  static const int edges[] = {
      [WR_LINE] = 1, [WR_TRI] = 3, [WR_QUAD] = 4, [WR_TET] = 6, [WR_HEX] = 12, [WR_PRISM] = 9};
  for (int k = 0; k < 9 * (WR_SHAPES + 1) && number > 0; k++) {
    if (type_numbers[k / 9][k % 9] != number) continue;
    const int order = k % 9 < 5 ? k % 9 + 1 : k % 9 - 3;
    if (k / 9 == WR_SHAPES) return (wr_msh_type){number, 3, order, 5, NULL};
    const wr_shape *shape = wr_shape_of((wr_shape_id)(k / 9));
    const int nodes =
        k % 9 < 5 ? wr_lattice_size(shape, order) : shape->vertices + edges[k / 9] * (order - 1);
    return (wr_msh_type){number, shape->dimension, order, nodes, shape};
  }
  return (wr_msh_type){.number = number, .nodes = number == 15};
}

static void read_format(wr_scanner *in, wr_msh *msh) {
  const double version = wr_scan_real(in);
  const bool binary = wr_scan_int(in) != 0;
  const int width = wr_scan_int(in);
  msh->version = version >= 2 && version < 3 ? 22 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
  if (!msh->version)
    wr_scan_fail(in, "MSH %g is not supported; save the mesh with -format msh41", version);
  if (binary && width != 8 && (width != 4 || msh->version != 41))
    wr_scan_fail(in, "a data size of %d is not supported; save the mesh as text", width);
  if (!binary || in->failed) return;
  in->binary = in->binary_file = true;
  in->size_width = width;
  wr_scan_past_line(in);
  const int one = wr_scan_int(in);
  in->swapped = one == 1 << 24;
  if (one != 1 && !in->swapped)
    wr_scan_fail(in, "the byte order is unreadable; was the file copied as text?");
}

static void read_names(wr_scanner *in, wr_msh *msh) {
  in->binary = false;
  for (int64_t left = wr_scan_count(in, 3); left > 0 && !in->failed; left--) {
    wr_msh_name entry = {.dimension = wr_scan_int(in)};
    entry.number = wr_scan_int(in);
    const bool quoted = wr_scan_word(in, "\"");
    const size_t length = strcspn(in->at, "\r\n");
    const char *close = memrchr(in->at, '"', length);
    if (!quoted || !close)
      wr_scan_fail(in, "expected a name in double quotes; the file is truncated or damaged");
    else
      entry.name = wr_format(&msh->pool, "%.*s", (int)(close - in->at), in->at);
    wr_scan_past_line(in);
    PUSH(msh->names, entry);
  }
}

static void skip_ints(wr_scanner *in, int64_t count) {
  for (; count > 0 && !in->failed; count--) wr_scan_int(in);
}

static void read_entities(wr_scanner *in, wr_msh *msh, bool partitioned) {
  if (partitioned) {
    wr_scan_size(in);
    skip_ints(in, 2 * wr_scan_count(in, 2));
  }
  int64_t counts[4];
  for (int d = 0; d < 4; d++) counts[d] = wr_scan_count(in, 5);
  for (int d = 0; d < 4; d++)
    for (int64_t left = counts[d]; left > 0 && !in->failed; left--) {
      wr_msh_entity entity = {.dimension = d, .tag = wr_scan_int(in)};
      if (partitioned) {
        entity.cut = wr_scan_int(in) > d;
        wr_scan_int(in);
        skip_ints(in, wr_scan_count(in, 1));
      }
      for (int k = d == 0 && msh->version == 41 ? 3 : 6; k > 0; k--) wr_scan_real(in);
      entity.groups = (int)wr_scan_count(in, 1);
      entity.group = WR_NEW(&msh->pool, int, entity.groups);
      for (int g = 0; g < entity.groups; g++) entity.group[g] = abs(wr_scan_int(in));
      if (d) skip_ints(in, wr_scan_count(in, 1));
      PUSH(msh->entities, entity);
    }
}

/* Tags were ints before 4.1. */
static int64_t read_tag(wr_scanner *in, const wr_msh *msh) {
  return msh->version == 41 ? wr_scan_size(in) : wr_scan_int(in);
}

/* In 2.2 a count is a line of text, even in a binary file. */
static int64_t read_text_count(wr_scanner *in, int numbers) {
  in->binary = false;
  const int64_t count = wr_scan_count(in, numbers);
  wr_scan_past_line(in);
  in->binary = in->binary_file;
  return count;
}

static void read_position(wr_scanner *in, wr_msh_node *node, int parameters) {
  for (int d = 0; d < 3; d++) node->x[d] = wr_scan_real(in);
  for (int k = 0; k < parameters && k < 3; k++) wr_scan_real(in);
}

static void read_old_nodes(wr_scanner *in, wr_msh *msh, bool parametric) {
  for (int64_t left = read_text_count(in, 4); left > 0 && !in->failed; left--) {
    wr_msh_node node = {.tag = wr_scan_int(in)};
    read_position(in, &node, 0);
    PUSH(msh->nodes, node);
    if (!parametric) continue;
    const int dimension = wr_scan_int(in);
    wr_scan_int(in);
    for (int k = 0; k < dimension && dimension < 3; k++) wr_scan_real(in);
  }
}

/* Reads the head of a section of blocks, and returns how many there are. */
static int64_t count_blocks(wr_scanner *in, const wr_msh *msh) {
  const int64_t blocks = wr_scan_count(in, 4);
  wr_scan_count(in, 2);
  for (int k = 0; k < 2 && msh->version == 41; k++) wr_scan_size(in);
  return blocks;
}

/* Reads a block's entity as its dimension and tag. */
static void read_owner(wr_scanner *in, const wr_msh *msh, int *owner) {
  owner[msh->version == 40] = wr_scan_int(in);
  owner[msh->version != 40] = wr_scan_int(in);
}

static void read_nodes(wr_scanner *in, wr_msh *msh) {
  for (int64_t blocks = count_blocks(in, msh); blocks > 0 && !in->failed; blocks--) {
    int owner[2];
    read_owner(in, msh, owner);
    const int parameters = wr_scan_int(in) ? owner[0] : 0;
    const int64_t first = WR_COUNT(msh->nodes, wr_msh_node), count = wr_scan_count(in, 4);
    for (int64_t i = 0; i < count && !in->failed; i++) {
      wr_msh_node node = {.tag = read_tag(in, msh)};
      if (msh->version == 40) read_position(in, &node, parameters);
      PUSH(msh->nodes, node);
    }
    for (int64_t i = 0; i < count && !in->failed && msh->version == 41; i++)
      read_position(in, WR_ITEMS(msh->nodes, wr_msh_node) + first + i, parameters);
  }
}

static wr_msh_type check_type(wr_scanner *in, int number) {
  const wr_msh_type type = wr_msh_type_of(number);
  if (!type.nodes)
    wr_scan_fail(in,
                 "element type %d is not supported; mesh with lines, triangles, quadrangles, "
                 "tetrahedra, hexahedra or prisms of order 5 at most",
                 number);
  else if (type.dimension && !type.shape)
    wr_scan_fail(in, "the mesh has pyramids, which are not supported yet; let tetrahedra meet only "
                     "triangular faces, for example those of prisms");
  return type;
}

static void read_element(wr_scanner *in, wr_msh *msh, int64_t tag, const wr_msh_type *type,
                         int entity) {
  const wr_msh_element element = {tag, WR_COUNT(msh->connectivity, int64_t), entity, type->number};
  for (int k = 0; k < type->nodes; k++) {
    const int64_t node = read_tag(in, msh);
    PUSH(msh->connectivity, node);
  }
  PUSH(msh->elements, element);
}

/* The latest entity that fits, and is in just this `group` unless that is negative. */
static int find_entity(const wr_msh *msh, int dimension, int tag, int group, int64_t most) {
  const wr_msh_entity *entity = WR_ITEMS(msh->entities, wr_msh_entity);
  for (int64_t e = WR_COUNT(msh->entities, wr_msh_entity) - 1; e >= 0 && most > 0; e--, most--)
    if (entity[e].dimension == dimension && entity[e].tag == tag &&
        (group < 0 || group == (entity[e].groups ? entity[e].group[0] : 0)))
      return (int)e;
  return WR_NONE;
}

static void read_old_element(wr_scanner *in, wr_msh *msh, int64_t tag, const wr_msh_type *type,
                             int tags) {
  int group = tags > 0 ? abs(wr_scan_int(in)) : 0;
  const int owner = tags > 1 ? wr_scan_int(in) : 0;
  skip_ints(in, tags - 2L);
  /* An entity may be listed twice, so only the last few need be looked through. */
  int entity = find_entity(msh, type->dimension, owner, group, 16);
  if (entity == WR_NONE) {
    const wr_msh_entity added = {type->dimension, owner, false, group != 0,
                                 WR_NEW(&msh->pool, int, 1)};
    added.group[0] = group;
    entity = (int)WR_COUNT(msh->entities, wr_msh_entity);
    PUSH(msh->entities, added);
  }
  read_element(in, msh, tag, type, entity);
}

static void read_old_elements(wr_scanner *in, wr_msh *msh) {
  wr_msh_type type = {0};
  for (int64_t left = read_text_count(in, 4); left > 0 && !in->failed;) {
    const int tag = in->binary ? 0 : wr_scan_int(in), number = wr_scan_int(in);
    if (!type.nodes || number != type.number) type = check_type(in, number);
    const int64_t run = in->binary ? wr_scan_check_count(in, wr_scan_int(in), 2) : 1;
    const int tags = wr_scan_int(in);
    for (int64_t i = 0; i < run && !in->failed; i++, left--)
      read_old_element(in, msh, in->binary ? wr_scan_int(in) : tag, &type, tags);
  }
}

static void read_elements(wr_scanner *in, wr_msh *msh) {
  for (int64_t blocks = count_blocks(in, msh); blocks > 0 && !in->failed; blocks--) {
    int owner[2];
    read_owner(in, msh, owner);
    const wr_msh_type type = check_type(in, wr_scan_int(in));
    const int entity = find_entity(msh, owner[0], owner[1], WR_NONE, INT64_MAX);
    for (int64_t left = wr_scan_count(in, 1 + type.nodes); left > 0 && !in->failed; left--)
      read_element(in, msh, read_tag(in, msh), &type, entity);
  }
}

/* Each version has its own way to say whether a transformation comes before the nodes. */
static void read_period(wr_scanner *in, wr_msh *msh) {
  wr_msh_period period = {.dimension = wr_scan_int(in),
                          .first_pair = WR_COUNT(msh->node_pairs, int64_t[2])};
  period.image = wr_scan_int(in);
  period.source = wr_scan_int(in);
  const char *before = in->at;
  if (msh->version == 41)
    period.has_affine = wr_scan_size(in) != 0;
  else if (!in->binary && wr_scan_word(in, "Affine"))
    period.has_affine = true;
  else if (msh->version == 40)
    period.has_affine = wr_scan_size(in) < 0;
  if (msh->version == 40 && !period.has_affine && !in->failed) in->at = before;
  for (int k = 0; k < 16 && period.has_affine; k++) period.affine[k / 4][k % 4] = wr_scan_real(in);
  period.pairs = wr_scan_count(in, 2);
  for (int64_t k = 0; k < 2 * period.pairs; k++) {
    const int64_t tag = read_tag(in, msh);
    PUSH(msh->node_pairs, tag);
  }
  PUSH(msh->periods, period);
}

static void read_periods(wr_scanner *in, wr_msh *msh) {
  if (msh->version == 22) in->binary = false;
  for (int64_t left = wr_scan_check_count(in, read_tag(in, msh), 4); left > 0 && !in->failed;
       left--)
    read_period(in, msh);
}

static void read_section(wr_scanner *in, wr_msh *msh) {
  const char *name = in->section;
  const bool old = msh->version == 22;
  bool known = true;
  in->binary = in->binary_file;
  if (strcmp(name, "NOD") == 0)
    wr_scan_fail(in, "this is MSH 1, which is not supported; save the mesh with -format msh41");
  else if (strcmp(name, "MeshFormat") == 0 && !msh->version)
    read_format(in, msh);
  else if (msh->version && strcmp(name, "PhysicalNames") == 0)
    read_names(in, msh);
  else if (msh->version > 22 && strcmp(name, "Entities") == 0)
    read_entities(in, msh, false);
  else if (msh->version > 22 && strcmp(name, "PartitionedEntities") == 0)
    read_entities(in, msh, true);
  else if (old && (strcmp(name, "Nodes") == 0 || strcmp(name, "ParametricNodes") == 0))
    read_old_nodes(in, msh, *name == 'P');
  else if (msh->version && strcmp(name, "Nodes") == 0)
    read_nodes(in, msh);
  else if (msh->version && strcmp(name, "Elements") == 0)
    (old ? read_old_elements : read_elements)(in, msh);
  else if (msh->version && strcmp(name, "Periodic") == 0)
    read_periods(in, msh);
  else
    known = false;
  char closing[sizeof in->section + 4];
  snprintf(closing, sizeof closing, "$End%s", name);
  if (!known) {
    const char *found = memmem(in->at, (size_t)(in->end - in->at), closing, strlen(closing));
    in->at = found ? found : in->end;
  }
  if (!wr_scan_word(in, closing))
    wr_scan_fail(in,
                 "expected %s; the file is truncated or a count is wrong, so copy or save it again",
                 closing);
  wr_scan_past_line(in);
}

static int compare_tags(const void *a, const void *b) {
  const int64_t x = ((const wr_msh_node *)a)->tag, y = ((const wr_msh_node *)b)->tag;
  return (x > y) - (x < y);
}

weir_status wr_msh_parse(wr_msh *msh, const char *path, const char *bytes, size_t length) {
  *msh = (wr_msh){.path = path};
  wr_scanner in = {
      .path = path, .start = bytes, .at = bytes, .end = bytes + length, .size_width = 8};
  wr_scan_word(&in, "\xEF\xBB\xBF");
  for (wr_scan_blanks(&in); in.at < in.end && !in.failed; wr_scan_blanks(&in)) {
    const size_t size = *in.at == '$' ? strcspn(in.at + 1, " \t\r\n") : 0;
    snprintf(in.section, sizeof in.section, "%.*s", (int)size, size ? in.at + 1 : "");
    wr_scan_past_line(&in);
    if (size) read_section(&in, msh);
  }
  if (in.failed) return WEIR_BAD_INPUT;
  if (!msh->version)
    return WR_BAD_INPUT("%s: this is not a Gmsh mesh (it has no $MeshFormat); make one with, for "
                        "example, gmsh -2 shape.geo",
                        path);
  const size_t nodes = (size_t)WR_COUNT(msh->nodes, wr_msh_node);
  if (nodes) qsort(msh->nodes.data, nodes, sizeof(wr_msh_node), compare_tags);
  const wr_msh_node *node = WR_ITEMS(msh->nodes, wr_msh_node);
  for (size_t i = 1; i < nodes; i++)
    if (node[i].tag == node[i - 1].tag)
      return WR_BAD_INPUT("%s: node %lld is defined twice; the file is damaged, so save it again",
                          path, (long long)node[i].tag);
  return WEIR_OK;
}

void wr_msh_free(wr_msh *msh) {
  wr_text *arrays[] = {&msh->names,        &msh->entities, &msh->nodes,     &msh->elements,
                       &msh->connectivity, &msh->periods,  &msh->node_pairs};
  for (size_t i = 0; i < sizeof arrays / sizeof(wr_text *); i++) wr_text_free(arrays[i]);
  wr_pool_free(&msh->pool);
}

int64_t wr_msh_find_node(const wr_msh *msh, int64_t tag) {
  const wr_msh_node *node = WR_ITEMS(msh->nodes, wr_msh_node), wanted = {.tag = tag};
  const int64_t count = WR_COUNT(msh->nodes, wr_msh_node);
  if (!count) return WR_NONE;
  if (tag >= 1 && tag <= count && node[tag - 1].tag == tag) return tag - 1;
  const wr_msh_node *found = bsearch(&wanted, node, (size_t)count, sizeof *node, compare_tags);
  return found ? found - node : WR_NONE;
}
