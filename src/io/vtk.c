#include "io/vtk.h"

#include "io/vtk_xml.h"

/* The cells of one shape as they are written. */
typedef struct part {
  const wr_cells *cells;
  wr_cell_reader reader;
  wr_sampler sampler;
  double *values;
} part;

typedef struct writer {
  wr_pool pool;
  wr_vtu vtu;
  const wr_solution *solution;
  part part[WR_SHAPES];
  wr_vtu_cells run[WR_SHAPES];
  int parts;
} writer;

static int components_of(const wr_derived *field) {
  return field->vector ? 3 : 1;
}

static bool is_known(const wr_solution *solution, const wr_derived *field) {
  return !field->averaged || wr_has_averaged(solution);
}

static void write_points(writer *self) {
  for (part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++) {
      wr_mapping *mapping = &p->reader.mapping;
      wr_mapping_place(mapping, cell);
      for (int i = 0; i < mapping->points; i++)
        wr_vtu_put_vector(&self->vtu, mapping->x + i, p->cells->shape->dimension, mapping->points);
    }
  wr_vtu_end_array(&self->vtu);
}

static void write_variable(writer *self, int field) {
  const wr_model *model = self->solution->model;
  wr_vtu_begin_array(&self->vtu, model->field[field], 1, self->vtu.points);
  for (part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++) {
      const int n = p->sampler.points;
      if (field < model->variables) {
        wr_map_apply(&p->sampler.map,
                     wr_solution_cell(self->solution, p->sampler.shape, cell) + field,
                     model->variables, p->values + field * n);
      } else {
        wr_sampler_evaluate(&p->sampler, cell);
        wr_program_run(&model->to_fields, n, p->sampler.state, p->values);
      }
      wr_vtu_put(&self->vtu, p->values + field * n, n);
    }
  wr_vtu_end_array(&self->vtu);
}

static void write_derived(writer *self, wr_derived *field) {
  wr_readout readout = wr_readout_new(&self->pool, self->solution, false);
  wr_readout_add(&readout, field);
  wr_vtu_begin_array(&self->vtu, field->name, components_of(field), self->vtu.points);
  for (part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++) {
      const int n = p->sampler.points;
      wr_read_cell(&p->reader, &readout, cell, p->values);
      if (!field->vector) wr_vtu_put(&self->vtu, p->values, n);
      for (int i = 0; i < n && field->vector; i++)
        wr_vtu_put_vector(&self->vtu, p->values + i, field->components, n);
    }
  wr_vtu_end_array(&self->vtu);
}

static void write_marks(writer *self, const char *name, double *const *marks) {
  wr_vtu_begin_array(&self->vtu, name, 1, self->vtu.cells);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    wr_vtu_put(&self->vtu, marks[p->cells->shape->id], p->cells->count);
  wr_vtu_end_array(&self->vtu);
}

static void write_levels(writer *self) {
  wr_vtu_begin_array(&self->vtu, "level", 1, self->vtu.cells);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++)
      wr_vtu_put(&self->vtu, &(double){p->cells->lineage[cell].level}, 1);
  wr_vtu_end_array(&self->vtu);
}

static void add_part(writer *self, const wr_cells *cells) {
  const wr_solution *solution = self->solution;
  wr_pool *pool = &self->pool;
  const int order = cells->order > solution->order ? cells->order : solution->order;
  const wr_points points = wr_equispaced(pool, cells->shape, order);
  self->run[self->parts] = (wr_vtu_cells){cells->shape, order, cells->count};
  self->part[self->parts++] = (part){
      cells, wr_cell_reader_new(pool, solution, &points), wr_sampler_new(pool, solution, &points),
      WR_NEW(pool, double, points.count *(solution->model->fields + 3))};
}

static weir_status write_volume(writer *self, const char *path) {
  const wr_solution *solution = self->solution;
  const wr_model *model = solution->model;
  WR_TRY(wr_vtu_open(&self->vtu, path, wr_solution_clock(solution), self->run, self->parts));
  write_points(self);
  wr_vtu_begin_point_data(&self->vtu);
  for (int f = 0; f < model->fields; f++) write_variable(self, f);
  for (wr_derived *field = model->derived; field < model->derived + model->derived_fields; field++)
    if (field->in_vtu && is_known(solution, field)) write_derived(self, field);
  wr_vtu_begin_cell_data(&self->vtu);
  write_marks(self, "alpha", solution->alpha);
  write_marks(self, "blend", solution->blend);
  if (solution->mesh->roots) write_levels(self);
  return wr_vtu_close(&self->vtu);
}

weir_status wr_write_vtu(const char *path, const wr_solution *solution) {
  writer self = {.solution = solution};
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) add_part(&self, &solution->mesh->cells[s]);
  const weir_status status = write_volume(&self, path);
  wr_pool_free(&self.pool);
  return status;
}

/* The rest of an array: so many `components` of each of the skin's rows, from `first` on. */
static void put_skin_columns(wr_vtu *vtu, const wr_skin *skin, int first, int components,
                             bool vector) {
  for (int64_t i = 0; i < skin->points; i++) {
    const double *values = skin->rows + i * skin->width + first;
    if (vector)
      wr_vtu_put_vector(vtu, values, components, 1);
    else
      wr_vtu_put(vtu, values, 1);
  }
  wr_vtu_end_array(vtu);
}

weir_status wr_write_skin_vtu(const char *path, wr_skin *skin) {
  const wr_readout *readout = skin->readout;
  const wr_solution *solution = readout->solution;
  wr_vtu_cells *runs = WR_NEW(&skin->pool, wr_vtu_cells, skin->boundary->faces);
  for (int k = 0; k < skin->boundary->faces; k++)
    runs[k] = (wr_vtu_cells){skin->face[k].shape, skin->face[k].order, 1};
  wr_vtu vtu;
  WR_TRY(wr_vtu_open(&vtu, path, wr_solution_clock(solution), runs, skin->boundary->faces));
  put_skin_columns(&vtu, skin, WR_SKIN_X, 3, true);
  wr_vtu_begin_point_data(&vtu);
  int first = WR_SKIN_VALUES;
  for (int f = 0; f < solution->model->fields; f++) {
    wr_vtu_begin_array(&vtu, readout->column[f], 1, vtu.points);
    put_skin_columns(&vtu, skin, first++, 1, false);
  }
  for (int f = 0; f < readout->fields; first += readout->field[f++]->components) {
    const wr_derived *field = readout->field[f];
    if (!is_known(solution, field)) continue;
    wr_vtu_begin_array(&vtu, field->name, components_of(field), vtu.points);
    put_skin_columns(&vtu, skin, first, field->components, field->vector);
  }
  wr_vtu_begin_array(&vtu, "normal", 3, vtu.points);
  put_skin_columns(&vtu, skin, WR_SKIN_NORMAL, 3, true);
  wr_vtu_begin_cell_data(&vtu);
  return wr_vtu_close(&vtu);
}

static void declare_array(FILE *stream, const char *name, int components) {
  fputs("<PDataArray type=\"Float64\" Name=\"", stream);
  wr_xml_text(stream, name);
  fprintf(stream, "\" NumberOfComponents=\"%d\"/>\n", components);
}

weir_status wr_write_pvtu(const char *path, const wr_solution *solution, const char *stem) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  FILE *stream = draft.stream;
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" version=\"2.2\">\n"
        "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n",
        stream);
  declare_array(stream, "Points", 3);
  fputs("</PPoints>\n<PPointData>\n", stream);
  for (int f = 0; f < solution->model->fields; f++)
    declare_array(stream, solution->model->field[f], 1);
  const wr_model *model = solution->model;
  for (const wr_derived *field = model->derived; field < model->derived + model->derived_fields;
       field++)
    if (field->in_vtu && is_known(solution, field))
      declare_array(stream, field->name, components_of(field));
  fputs("</PPointData>\n<PCellData>\n", stream);
  declare_array(stream, "alpha", 1);
  declare_array(stream, "blend", 1);
  if (solution->mesh->roots) declare_array(stream, "level", 1);
  fputs("</PCellData>\n", stream);
  for (int rank = 0; rank < wr_team_size(solution->mesh->team); rank++) {
    fputs("<Piece Source=\"", stream);
    wr_xml_text(stream, stem);
    fprintf(stream, "_%d.vtu\"/>\n", rank);
  }
  fputs("</PUnstructuredGrid>\n</VTKFile>\n", stream);
  return wr_draft_close(&draft, WEIR_OK);
}

weir_status wr_write_pvd(const char *path, const json_t *frames, const char *key) {
  bool any = false;
  for (size_t i = 0; i < json_array_size(frames); i++)
    any = any || json_object_get(json_array_get(frames, i), key);
  if (!any) return WEIR_OK;
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
        draft.stream);
  for (size_t i = 0; i < json_array_size(frames); i++) {
    const json_t *frame = json_array_get(frames, i);
    if (!json_object_get(frame, key)) continue;
    fprintf(draft.stream, "<DataSet timestep=\"%s\" file=\"",
            wr_show_exactly(wr_json_get_number(frame, "time", 0), false).text);
    wr_xml_text(draft.stream, wr_json_get_text(frame, key, ""));
    fputs("\"/>\n", draft.stream);
  }
  fputs("</Collection>\n</VTKFile>\n", draft.stream);
  return wr_draft_close(&draft, WEIR_OK);
}
