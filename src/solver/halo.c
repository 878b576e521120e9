#include "solver/halo.h"

/* The place of each point: for the faces' own sides, in the order that is sent, and then for their
 * far sides, in the order that arrives. A side of a hanging face keeps its own order. */
static int *list_places(wr_pool *pool, const wr_layout *layout, int points) {
  const wr_solution *solution = layout->solution;
  const int lanes = layout->recipe.lanes;
  int *places = WR_NEW(pool, int, 2 * (int64_t)points), *sent = places, *received = places + points;
  for (int k = 0; k < solution->mesh->halo_faces; k++) {
    const wr_halo_face *face = &solution->mesh->halo_face[k];
    const wr_link *link = wr_halo_link(solution->mesh, k);
    const wr_element *element = solution->element[face->shape];
    const int first = wr_place_of_slot(layout, layout->slot[face->shape][face->cell]);
    int theirs[WR_MAX_FACE_NODES] = {0};
    for (int j = 0; j < element->face_nodes[face->face]; j++) theirs[j] = j;
    if (!link->hanging)
      wr_match_face_points(element, face->face, solution->element[link->shape], link->face,
                           link->vertex, theirs);
    for (int j = 0; j < element->face_nodes[face->face]; j++) {
      *sent++ = first + element->face_node[face->face][j] * lanes;
      received[theirs[j]] = wr_place_of_halo_face(layout, k) + j * lanes;
    }
    received += element->face_nodes[face->face];
  }
  return places;
}

static void list_peers(wr_halo *halo, const wr_solution *solution) {
  const wr_mesh *mesh = solution->mesh;
  halo->peer = WR_NEW(&halo->pool, wr_peer, wr_team_size(mesh->team));
  halo->peer_points = WR_NEW(&halo->pool, int, wr_team_size(mesh->team));
  for (const wr_halo_face *face = mesh->halo_face; face < mesh->halo_face + mesh->halo_faces;
       face++) {
    if (face == mesh->halo_face || face->rank != face[-1].rank)
      halo->peer[halo->peers++].rank = face->rank;
    const int points = solution->element[face->shape]->face_nodes[face->face];
    halo->peer_points[halo->peers - 1] += points;
    halo->points += points;
  }
}

void wr_halo_init(wr_halo *halo, const wr_layout *layout, wr_fields *fields, int widest) {
  *halo = (wr_halo){.device = fields->device, .real = fields->real};
  if (!layout->solution || !layout->solution->mesh->halo_faces) return;
  halo->team = layout->solution->mesh->team;
  list_peers(halo, layout->solution);
  const size_t bytes = (size_t)halo->points * (size_t)widest * halo->real;
  halo->sent = WR_NEW(&halo->pool, char, bytes);
  halo->received = WR_NEW(&halo->pool, char, bytes);
  wr_pool pool = {0};
  wr_buffer *places =
      wr_fields_add(fields, "halo places", NULL, 2 * (size_t)halo->points * sizeof(int),
                    list_places(&pool, layout, halo->points));
  wr_pool_free(&pool);
  for (int inward = 0; inward < 2; inward++) {
    wr_buffer *message = halo->message[inward] =
        wr_buffer_new_twin(halo->device, bytes, inward ? halo->received : halo->sent);
    /* The first argument is set at each launch. */
    halo->copy[inward] =
        wr_kernel_new(halo->device, "copy_halo", (wr_buffer *[]){message, message, places}, 3);
  }
  const bool gpu = layout->recipe.gpu;
  if (gpu) wr_device_open_copy_queue(halo->device);
  halo->group_size = wr_kernel_group_size(halo->device, halo->copy[0], gpu ? 64 : 1);
  halo->groups =
      gpu ? (halo->points + halo->group_size - 1) / halo->group_size : layout->device.units;
}

void wr_halo_free(wr_halo *halo) {
  for (int inward = 0; inward < 2; inward++) {
    wr_kernel_free(halo->copy[inward]);
    wr_buffer_free(halo->device, halo->message[inward]);
  }
  wr_pool_free(&halo->pool);
}

static void queue_copy(wr_halo *halo, wr_buffer *field, int width, bool inward) {
  wr_kernel_point(halo->device, halo->copy[inward], 0, NULL, field);
  wr_kernel_launch(halo->device, halo->copy[inward], (size_t)halo->groups, (size_t)halo->group_size,
                   (int[]){halo->points, width, inward}, 3);
}

void wr_halo_begin(wr_halo *halo, wr_buffer *field, int width) {
  if (!halo->peers) return;
  queue_copy(halo, field, width, false);
  wr_buffer_begin_read(halo->device, halo->message[0],
                       (size_t)halo->points * (size_t)width * halo->real, halo->sent);
}

void wr_halo_finish(wr_halo *halo, wr_buffer *field, int width) {
  if (!halo->peers) return;
  /* Queues are in order, so once this read is done, so is the last use of `received` and of its
   * twin. */
  wr_buffer_finish_read(halo->device);
  for (int k = 0; k < halo->peers; k++)
    halo->peer[k].bytes = halo->peer_points[k] * width * (int)halo->real;
  wr_team_trade(halo->team, halo->peer, halo->peers, halo->sent, halo->received);
  wr_buffer_begin_write(halo->device, halo->message[1],
                        (size_t)halo->points * (size_t)width * halo->real, halo->received);
  queue_copy(halo, field, width, true);
}
