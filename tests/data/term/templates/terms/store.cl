% include("templates/schedule/pass.cl", { name = "store" })
  @EACH_OWN_NODE(i) EACH(k, 2) stored[2 * i + k] = (real)(k + 1) * state[i];
}
