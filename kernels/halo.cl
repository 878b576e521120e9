// Copies the points of a rank's halo faces from a node field to a message, or from one that came back.
// `places` lists the first, then the second, each as its node times the lanes, plus its lane.
kernel void copy_halo(COUNTER_ARGUMENTS, global real *field, global real *message, const global int *places,
                      int points, int width, int inward) {
  COUNT_LAUNCH;
  const long group = get_group_id(0), groups = get_num_groups(0), end = points * (group + 1) / groups;
  places += inward * points;
  for (long i = points * group / groups + get_local_id(0); i < end; i += get_local_size(0)) {
    FETCH(field + first_real(places[min(i + 32, end - 1)], width), VARIABLES);
    global real *point = field + first_real(places[i], width), *entry = message + i * width;
    if (inward) for (int v = 0; v < width; v++) point[v * LANES] = entry[v];
    else for (int v = 0; v < width; v++) entry[v] = point[v * LANES];
  }
}
