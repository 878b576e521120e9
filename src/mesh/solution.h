/* A polynomial in every cell of a mesh, held on the host. */
#ifndef WR_SOLUTION_H
#define WR_SOLUTION_H

#include "element/element.h"
#include "expr/model.h"
#include "mesh/mesh.h"

typedef struct wr_solution {
  wr_pool pool, values;
  const wr_mesh *mesh;   /* borrowed */
  const wr_model *model; /* borrowed */
  int order;
  double time;
  int64_t step;
  /* By shape; NULL where the whole mesh has no such cells. */
  const wr_element *element[WR_SHAPES];
  double *u[WR_SHAPES];        /* [cell][node][variable] */
  double *alpha[WR_SHAPES];    /* [cell]: how far the last stage's limiter squeezed it */
  double *blend[WR_SHAPES];    /* [cell]: the subcell scheme's share in the last stage */
  double *averages[WR_SHAPES]; /* [cell][node][average]: those of the model */
  double averages_from;        /* the time since which they have been taken */
  double *basin[WR_SHAPES];    /* [cell][basin_size], or NULL: see analysis/auxiliary.h */
  int basin_size[WR_SHAPES];
} wr_solution;

void wr_solution_init(wr_solution *solution, const wr_mesh *mesh, const wr_model *model, int order);
/* One on another mesh of the same shapes, with the same times. It borrows the elements. */
void wr_solution_init_like(wr_solution *solution, const wr_mesh *mesh, const wr_solution *like);
/* Takes over the values of one that was made like it, once that one's mesh has replaced its own. */
void wr_solution_take(wr_solution *solution, wr_solution *like_it);
void wr_solution_free(wr_solution *solution);
void wr_solution_copy(wr_solution *to, const wr_solution *from); /* but for averages */
int64_t wr_solution_nodes(const wr_solution *solution);          /* in the whole mesh */
double *wr_solution_cell(const wr_solution *solution, int shape, int cell);
double *wr_cell_averages(const wr_solution *solution, int shape, int cell);

/* How far its run had come: the time, or in a steady run the step. */
double wr_solution_clock(const wr_solution *solution);

bool wr_has_averaged(const wr_solution *solution); /* over some time, so the averages are known */

/* Evaluates one cell at a time on a fixed set of points. */
typedef struct wr_sampler {
  const wr_solution *solution;
  int shape, points;
  wr_map map;
  double *state; /* [variable][point] */
} wr_sampler;

wr_sampler wr_sampler_new(wr_pool *pool, const wr_solution *solution, const wr_points *points);
void wr_sampler_evaluate(wr_sampler *sampler, int cell);

#endif
