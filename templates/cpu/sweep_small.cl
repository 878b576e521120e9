% -- The same as sweep.cl for an operator that is small enough to write out in full. It takes one
% -- variable at a time, so that all the sums stay in registers.
% local f, d, G, orbits = factor.number, factor.dimension, split.size, #split.points
% local entries, block_of, first_entry, first_operand = {}, {}, {}, {}
% for b, block in ipairs(split.blocks) do
%   first_operand[b] = block.first_operand
%   for _, row in ipairs(block.matrix) do
%     table.insert(block_of, b - 1)
%     table.insert(first_entry, #entries - block.first_operand)
%     table.move(row, 1, #row, #entries + 1, entries)
%   end
% end
% first_operand[G + 1], factor.entries = split.operands, #entries
constant real @entries${f}[] = ${entries};
constant short @block${f}[] = ${block_of};
constant short @first_entry${f}[] = ${first_entry};
constant short @first_operand${f}[] = ${first_operand};

// Before AVX-512, an instruction could not both read a number and spread it over the lanes.
typedef ${wide and "real" or "vreal"} @entry${f};

// Adds the part of one orbit of points, given its transform.
INLINE void @apply${f}(const @entry${f} *entries, int column, vreal *orbit, vreal *result) {
  EACH(g, ${G}) EACH(row, ${split.results}) {
    const int operand = @operand${f}[column][g], block = @block${f}[row];
    if (operand < @first_operand${f}[block] || operand >= @first_operand${f}[block + 1]) continue;
    result[row] += entries[@first_entry${f}[row] + operand] * orbit[g];
    SETTLE(result[row]);
  }
}

INLINE void @sweep${f}(const @entry${f} *entries, const global vreal *q, const global vreal *geometry,
    const global real *levels, const global vreal *const *ahead, const vreal *area, vreal across[][VARIABLES],
    vreal outflow[][VARIABLES]${fused and (", const %sgoal *goal"):format(prefix) or ""}) {
  enum { SLICES = ${N // factor.nodes} };
  ROLLED for (int s = 0; s < SLICES; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal along[${factor.points}][${d}][VARIABLES];
    ${factor.points <= 5 and "UNROLL" or '_Pragma("unroll 2")'} for (size_t j = 0; j < ${factor.points}; j++)
      @volume_flux${f}(q, geometry, levels, first, j, along[j]);
    ROLLED for (size_t v = 0; v < VARIABLES; v++) {
      vreal result[${split.results + 1}], orbit[${G}], inward[${d + 1}];
      EACH(row, ${split.results + 1}) result[row] = -0.0f;
      @inward${f}(along[0], v, inward);
      EACH(k, ${d}) EACH(o, ${orbits}) {
% if f == 0 then local parts = (factor.nodes + 1) // 2
        const int column = k * ${orbits} + o, part = column * ${parts} / ${d * orbits};
        if (part < (column + 1) * ${parts} / ${d * orbits})
          @fetch(ahead, (s * VARIABLES + v) * ${parts} + part, SLICES * VARIABLES * ${parts});
% end
        // A first point that is its own mirror image has nothing left once the base is taken from it.
        if (o == 0 && @points${f}[0][${G - 1}] == 0) continue;
        EACH(g, ${G}) orbit[g] = along[@points${f}[o][g]][k][v];
        hadamard(orbit, ${G});
        orbit[0] -= ${G} * along[0][k][v];
        @apply${f}(entries, k * ${orbits} + o, orbit, result);
      }
      EACH(o, ${#split.facet_points}) {
        EACH(g, ${G}) orbit[g] = @facet_flux${f}(area, across, inward, s, @facet_points${f}[o][g], v);
        hadamard(orbit, ${G});
        @apply${f}(entries, ${d * orbits} + o, orbit, result);
      }
      EACH(o, ${#split.nodes}) {
        EACH(g, ${G}) orbit[g] = result[@result${f}[o][g]];
        @deliver${f}(orbit, first, o, v, outflow);
      }
% if fused then
      @finish(goal, q, v, outflow);
% end
    }
  }
}
