% -- The observers' passes for one kind of cell.
% if model.integrands or model.momentum or steady then

// Stores the cell's totals of the work-items' `count` sums.
INLINE void @store_sums(const work_item at, const vreal *sums, int count, global vreal *totals) {
%   if gpu then
  ROLLED for (int k = 0; k < count; k++) {
    real own = 0; // chosen, since an index that varies would put the sums in memory
    UNROLL for (int j = 0; j < count; j++) own = j == k ? sums[j] : own;
    own = @cell_sum(at, own);
    if (@LEADS) totals[k] = own;
  }
%   else
  UNROLL for (int k = 0; k < count; k++) totals[k] = sums[k];
%   end
}
% end
% if model.integrands or model.averaged then

// From derivatives along the reference axes to those in space. `inverse_map` is [reference axis][axis].
INLINE void @to_gradient(vreal slope[][VARIABLES], vreal inverse_map[][DIMENSION], vreal *gradient) {
  EACH(v, VARIABLES) EACH(d, DIMENSION) {
    gradient[v * DIMENSION + d] = -0.0f;
    EACH(r, DIMENSION) if (${not aligned} || r == d) gradient[v * DIMENSION + d] += slope[r][v] * inverse_map[r][d];
  }
}
% end
% if model.integrands then
% include("templates/observers/integrals.cl")
% end
% if model.momentum then
% include("templates/observers/forces.cl")
% end
% if model.averaged then
% include("templates/observers/averages.cl")
% end
% if steady then
% include("templates/observers/residual.cl")
% end
