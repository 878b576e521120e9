% -- The first test again, for steep but smooth cells (docs/limiter.md, "Why it holds"). A box ignores how the variables
% -- rise and fall together. With u_c the corner values and s_c their shares in the multilinear interpolant,
% --
% --   u(x) = sum over c of s_c(x) (u_c + rest(x)),   s_c >= 0,   sum of s_c = 1.
% --
% -- So u(x) is admissible if every u_c plus the box of the rest is.
% local few = nodes <= 20
constant real @corner_share[@NODES][${#corners}] = ${corner_shares};

// What round-off in a variable's rest is reckoned from, given the sum of its corner values' sizes.
#define @SIZE_OF_REST(sum) ((sum) * ((${lebesgue * #corners} + @SCALED_EPSILONS) / @FIXED_EPSILONS + 1))
% if not gpu then

OUTLINE bool @is_nearly_linear(const global run_constants *constants, const global vreal *local_bounds,
                              const global vreal *u) {
  enum { CORNERS = @CORNERS };
  vreal corner[CORNERS][VARIABLES], size[VARIABLES];
  nodal_range rest = {.sum = 0};
  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal value[CORNERS], largest = 0, low = 0, high = 0, sum = 0;
    EACH(c, CORNERS) corner[c][v] = value[c] = u[@corner[c] * VARIABLES + v], largest += fabs(value[c]);
% if few or not along_lines then
    ${unroll(few)} for (size_t i = 0; i < @NODES; i++) {
      vreal left = u[i * VARIABLES + v];
%   if few then
      EACH(c, CORNERS) if (@corner_share[i][c] != 0) left -= @corner_share[i][c] * value[c];
%   else
      EACH(c, CORNERS) left -= @corner_share[i][c] * value[c];
%   end
      low = MIN(low, left), high = MAX(high, left), sum += left;
    }
% else
    // The same sum, a line at a time: the interpolant is linear between the line's ends.
    ROLLED for (size_t first = 0; first < @NODES; first += ${order + 1}) {
      vreal end[2] = {-0.0f, -0.0f}, line_low, line_high, line_sum = -0.0f;
      EACH(c, CORNERS) end[c % 2] += @corner_share[first][c - c % 2] * value[c];
      EACH(j, ${order + 1}) {
        vreal left = u[(first + j) * VARIABLES + v];
        EACH(e, 2) if (@corner_share[j][e] != 0) left -= @corner_share[j][e] * end[e];
        line_low = j ? MIN(line_low, left) : left, line_high = j ? MAX(line_high, left) : left, line_sum += left;
      }
      low = MIN(low, line_low), high = MAX(high, line_high), sum += line_sum;
    }
% end
    rest.low[v] = low, rest.high[v] = high, rest.sum += sum;
    size[v] = @SIZE_OF_REST(largest);
  }
  if (ANY(NOT_FINITE(rest.sum))) return false;
  ROLLED for (int c = 0; c < CORNERS; c++)
    if (ANY(@may_break(constants, local_bounds, corner[c], &rest, size))) return false;
  return true;
}
% end
