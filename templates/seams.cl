// Copies the points along a rank's seams from a state to a message, or from one that came back.
kernel void copy_seams(global real *state, global real *message, const global int *places, int points, int inward) {
  const long group = get_group_id(0), groups = get_num_groups(0), end = points * (group + 1) / groups;
  places += inward * points;
  for (long i = points * group / groups + get_local_id(0); i < end; i += get_local_size(0)) {
    FETCH(state + places[min(i + 32, end - 1)], VARIABLES);
    global real *point = state + places[i], *entry = message + i * VARIABLES;
    if (inward) EACH(v, VARIABLES) point[v * LANES] = entry[v];
    else EACH(v, VARIABLES) entry[v] = point[v * LANES];
  }
}
