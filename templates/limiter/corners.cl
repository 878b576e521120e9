% -- The first test again, for steep but smooth cells (docs/limiter.md, "Why it holds"). A box ignores how the variables
% -- rise and fall together. With u_c the corner values and s_c their shares in the multilinear interpolant,
% --
% --   u(x) = sum over c of s_c(x) (u_c + rest(x)),   s_c >= 0,   sum of s_c = 1.
% --
% -- So u(x) is admissible if every u_c plus the box of the rest is.
% local few = nodes <= 20
constant short @corner[] = ${corners};
constant real @corner_share[@NODES][${#corners}] = ${corner_shares};

OUTLINE bool @is_nearly_linear(const global run_constants *constants, const global vreal *u) {
  enum { CORNERS = ${#corners} };
  vreal corner[CORNERS][VARIABLES], size[VARIABLES];
  nodal_range rest = {.sum = 0};
  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal value[CORNERS], largest = 0, low = 0, high = 0, sum = 0;
    EACH(c, CORNERS) corner[c][v] = value[c] = u[@corner[c] * VARIABLES + v], largest += fabs(value[c]);
    ${unroll(few)} for (size_t i = 0; i < @NODES; i++) {
      vreal left = u[i * VARIABLES + v];
% if few then
      EACH(c, CORNERS) if (@corner_share[i][c] != 0) left -= @corner_share[i][c] * value[c];
% else
      EACH(c, CORNERS) left -= @corner_share[i][c] * value[c];
% end
      low = MIN(low, left), high = MAX(high, left), sum += left;
    }
    rest.low[v] = low, rest.high[v] = high, rest.sum += sum;
    size[v] = largest * ((${lebesgue * #corners} + @SCALED_EPSILONS) / @FIXED_EPSILONS + 1);
  }
  if (ANY(NOT_FINITE(rest.sum))) return false;
  ROLLED for (int c = 0; c < CORNERS; c++) if (ANY(@may_break(constants, corner[c], &rest, size))) return false;
  return true;
}
