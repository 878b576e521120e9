// The yardstick for memory bandwidth: each work-group adds one stretch of two states.
kernel void stream(COUNTER_ARGUMENTS, const global real4 *a, const global real4 *b, global real4 *sum, int count) {
  COUNT_LAUNCH;
  const long group = get_group_id(0), groups = get_num_groups(0), end = count * (group + 1) / groups;
  for (long i = count * group / groups + get_local_id(0); i < end; i += get_local_size(0)) sum[i] = a[i] + b[i];
}
