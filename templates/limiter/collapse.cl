% -- Any cell as a box. A simplex is the image of a square or cube with one side collapsed to a point (Duffy 1982). Its
% -- Bernstein coefficients become those of the box when each row is raised to the full degree, which takes only convex
% -- combinations. A box is then cut along its axes, where a simplex would fall into slivers.
% local places, raisings = tables.collapse(lattice, factors, order)
% if #raisings > 0 then
constant short @place_in_box[@NODES] = ${places};
#define @IN_BOX(i) @place_in_box[i]
% else
#define @IN_BOX(i) (i)
% end
% for r, raising in ipairs(raisings) do
constant short @short_rows${r}[] = ${raising.rows};
constant real @raise${r}[@SIDE][${raising.length}] = ${raising.matrix};
% end

// Completes a box in which coefficient i of the cell is at @IN_BOX(i).
INLINE void @raise_rows(vreal *box) {
% for r, raising in ipairs(raisings) do
  ${unroll(order <= 2 or #raising.rows == 1)} for (int k = 0; k < ${#raising.rows}; k++) {
    vreal *row = box + @short_rows${r}[k], c[${raising.length}];
    EACH(i, ${raising.length}) c[i] = row[i * ${raising.stride}];
    EACH(j, @SIDE) {
      vreal sum = -0.0f;
      EACH(i, ${raising.length}) if (@raise${r}[j][i] != 0) sum += @raise${r}[j][i] * c[i];
      row[j * ${raising.stride}] = sum;
    }
  }
% end
}
