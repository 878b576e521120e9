% -- The same as sweep.cl, for an operator that is small enough to write out in full. It takes one variable at a time,
% -- so that all the sums stay in registers. If `fused`, it also writes that variable of the next stage.
% local split = factor.split
% local f, d, G, orbits, entries = factor.number, factor.dimension, split.size, #split.points, tables.entries(split)
enum { @ENTRIES${f} = ${#entries.values} };
constant real @entries${f}[] = ${entries.values};
constant short @block${f}[] = ${entries.block};
constant short @first_entry${f}[] = ${entries.first_entry};
constant short @first_operand${f}[] = ${entries.first_operand};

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

INLINE void @sweep${f}(const @stage_input *in, const @entry${f} *entries, const @face_fluxes *faces,
    const @stage_output *out, vreal divergence[][VARIABLES]) {
  enum { SLICES = ${nodes // factor.nodes} };
  ROLLED for (int s = 0; s < SLICES; s++) {
    const int first = @SLICE_START${f}(s);
    vreal along[${factor.points}][${d}][VARIABLES];
    @changes${f} changes;
    @find_changes${f}(in->state, ${if_diffusing "in->diffusion"}in->geometry, in->constants, first, &changes);
    UNROLL_BY(${factor.points <= 5 and factor.points or 2}) for (size_t j = 0; j < ${factor.points}; j++)
      @point_flux${f}(in->state, ${if_diffusing "in->diffusion"}in->geometry, in->constants, &changes,
          first, j, along[j]);
    ROLLED for (size_t v = 0; v < VARIABLES; v++) {
      vreal result[${split.results + 1}], orbit[${G}], inward[${d + 1}];
      EACH(row, ${split.results + 1}) result[row] = -0.0f;
      @inward${f}(along[0], v, inward);
      EACH(k, ${d}) EACH(o, ${orbits}) {
% if f == 0 then local parts = (factor.nodes + 1) // 2
        const int column = k * ${orbits} + o, part = column * ${parts} / ${d * orbits};
        if (part < (column + 1) * ${parts} / ${d * orbits})
          @fetch_ahead(in, out->next, (s * VARIABLES + v) * ${parts} + part, SLICES * VARIABLES * ${parts});
% end
        // A first point that is its own mirror image has nothing left once its flux is taken from all.
        if (o == 0 && ${math.max(table.unpack(split.points[1])) == 0}) continue;
        EACH(g, ${G}) orbit[g] = along[@points${f}[o][g]][k][v];
        hadamard(orbit, ${G});
        orbit[0] -= ${G} * along[0][k][v];
        @apply${f}(entries, k * ${orbits} + o, orbit, result);
      }
      EACH(o, ${#split.facet_points}) {
        EACH(g, ${G}) orbit[g] = @facet_flux${f}(faces, inward, s, @facet_points${f}[o][g], v);
        hadamard(orbit, ${G});
        @apply${f}(entries, ${d * orbits} + o, orbit, result);
      }
      EACH(o, ${#split.nodes}) {
        EACH(g, ${G}) orbit[g] = result[@result${f}[o][g]];
        @deliver${f}(orbit, first, o, v, divergence);
      }
% if fused then
      @write_variable(in, out, v, divergence, 0);
% end
    }
  }
}
