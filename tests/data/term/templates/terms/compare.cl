% include("templates/schedule/pass.cl", { name = "compare" })
  vreal mismatch = 0;
  for (int face = 0; face < @FACES; face++)
    for (int j = 0; j < @face_start[face + 1] - @face_start[face]; j++) {
      vreal theirs[2], u;
      @read_beyond(all_stored, 2, links[face], records, node_lists, j, theirs);
      @read_beyond(all_state, 1, links[face], records, node_lists, j, &u);
      mismatch += fabs(theirs[0] - u) + fabs(theirs[1] - 2 * u);
    }
  @EACH_OWN_NODE(i) gain[i] += 1000 * mismatch - stored[2 * i];
}
