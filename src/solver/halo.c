/* What a solver shares with those on other ranks: the states along its seams, and each step's fate.
 */
#include <math.h>

#include "solver/internal.h"

/* Where each point's first variable is in a state buffer: for the seams' own sides, in the order
 * that is sent, and then for their far sides, in the order that arrives. */
static int *list_places(wr_pool *pool, const wr_layout *layout, int points) {
  const wr_solution *solution = layout->solution;
  const int stride = layout->recipe.lanes * solution->model->variables;
  int *places = WR_NEW(pool, int, 2 * (int64_t)points), *sent = places, *received = places + points;
  for (int k = 0; k < solution->mesh->seams; k++) {
    const wr_seam *seam = &solution->mesh->seam[k];
    const wr_link *link = wr_seam_link(solution->mesh, k);
    const wr_element *element = solution->element[seam->shape];
    const int first = wr_place_of_slot(layout, layout->slot[seam->shape][seam->cell]);
    int theirs[WR_MAX_FACE_NODES];
    wr_match_face_points(element, seam->face, solution->element[link->shape], link->face,
                         link->vertex, theirs);
    for (int j = 0; j < element->face_nodes[seam->face]; j++) {
      *sent++ = first + element->face_node[seam->face][j] * stride;
      received[theirs[j]] = wr_place_of_seam(layout, k) + j * stride;
    }
    received += element->face_nodes[seam->face];
  }
  return places;
}

void wr_halo_init(wr_solver *solver) {
  const wr_solution *solution = solver->layout->solution;
  const wr_mesh *mesh = solution->mesh;
  wr_halo *halo = &solver->halo;
  if (!mesh->seams) return;
  const int point_bytes = solution->model->variables * (int)solver->real;
  halo->peer = WR_NEW(&solver->pool, wr_peer, wr_team_size(mesh->team));
  for (const wr_seam *seam = mesh->seam; seam < mesh->seam + mesh->seams; seam++) {
    if (seam == mesh->seam || seam->rank != seam[-1].rank)
      halo->peer[halo->peers++].rank = seam->rank;
    const int points = solution->element[seam->shape]->face_nodes[seam->face];
    halo->peer[halo->peers - 1].bytes += points * point_bytes;
    halo->points += points;
  }
  halo->bytes = (size_t)halo->points * (size_t)point_bytes;
  halo->sent = WR_NEW(&solver->pool, char, halo->bytes);
  halo->received = WR_NEW(&solver->pool, char, halo->bytes);
  halo->message[0] = wr_buffer_new_twin(solver->device, halo->bytes, halo->sent);
  halo->message[1] = wr_buffer_new_twin(solver->device, halo->bytes, halo->received);
  wr_pool pool = {0};
  wr_buffer *places = wr_buffer_new(solver->device, 2 * (size_t)halo->points * sizeof(int),
                                    list_places(&pool, solver->layout, halo->points));
  wr_pool_free(&pool);
  for (int i = 0; i < 6; i++)
    halo->copy[i / 2][i % 2] =
        wr_kernel_new(solver->device, "copy_seams",
                      (wr_buffer *[]){solver->state[i / 2], halo->message[i % 2], places}, 3);
}

static void queue_copy(wr_solver *solver, int state, bool inward) {
  const wr_layout *layout = solver->layout;
  const int group = !layout->recipe.gpu                 ? 1
                    : layout->device.largest_group < 64 ? layout->device.largest_group
                                                        : 64;
  const int groups =
      layout->recipe.gpu ? (solver->halo.points + group - 1) / group : layout->device.units;
  wr_kernel_launch(solver->device, solver->halo.copy[state][inward], (size_t)groups, (size_t)group,
                   (int[]){solver->halo.points, inward}, 2);
}

void wr_halo_begin(wr_solver *solver, int state) {
  if (!solver->halo.peers) return;
  queue_copy(solver, state, false);
  wr_buffer_begin_read(solver->device, solver->halo.message[0], solver->halo.bytes,
                       solver->halo.sent);
}

void wr_halo_finish(wr_solver *solver, int state) {
  wr_halo *halo = &solver->halo;
  if (!halo->peers) return;
  /* The queue is in order, so once this read is done, so is the last use of `received`. */
  wr_buffer_finish_read(solver->device);
  wr_team_trade(solver->team, halo->peer, halo->peers, halo->sent, halo->received);
  wr_buffer_begin_write(solver->device, halo->message[1], halo->bytes, halo->received);
  queue_copy(solver, state, true);
}

weir_status wr_share_reports(wr_solver *solver) {
  enum { STAGES = 4 };
  const int own = solver->reports - 1;
  wr_buffer_read(solver->device, solver->report_buffer, 0, (size_t)own * sizeof *solver->report,
                 solver->report);
  wr_receive_reals(solver, solver->rate_buffer, 0, own, solver->rate);
  WR_TRY(wr_device_wait(solver->device));
  double worst[2] = {0}; /* the greatest rate, and how early the first fault came */
  for (int i = 0; i < own; i++) {
    worst[0] = fmax(worst[0], solver->rate[i]);
    if (solver->report[i][WR_FAULT])
      worst[1] = fmax(worst[1], STAGES - solver->report[i][WR_FAULT_STAGE]);
  }
  wr_team_max(solver->team, worst, 2);
  /* The last report stands for the other ranks. It loses ties, so a rank keeps what is its own. */
  const int others[WR_REPORT_SIZE] = {[WR_FAULT] = worst[1] > 0 ? WR_NOT_FINITE : WR_SOUND,
                                      [WR_FAULT_SLOT] = WR_NONE,
                                      [WR_FAULT_STAGE] = STAGES - (int)worst[1],
                                      [WR_FASTEST_SLOT] = WR_NONE};
  wr_buffer_write(solver->device, solver->report_buffer, (size_t)own * sizeof others, sizeof others,
                  others);
  wr_send_reals(solver, solver->rate_buffer, own, 1, worst);
  return wr_team_status(solver->team);
}

wr_traffic wr_solver_traffic(const wr_solver *solver) {
  return (wr_traffic){3.0 * solver->halo.peers, 3.0 * (double)solver->halo.bytes};
}
