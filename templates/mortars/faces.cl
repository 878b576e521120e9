% -- The kernels for the hanging faces of one shape. A fine point is one of any part, counted through them all.
enum { @POINTS = ${points}, @PARTS = ${parts}, @FINE_POINTS = @PARTS * @POINTS };
% include("templates/common/matrix.cl", { name = "restriction", matrix = restriction })
% include("templates/common/matrix.cl", { name = "projection", matrix = projection })
constant real @weight[@POINTS] = ${weight};

INLINE mortar_block @later_block(mortar_block block, size_t later) {
  block.link += later * (@POINTS + @FINE_POINTS), block.point += later * (@POINTS + @FINE_POINTS);
  return block;
}

// Some of the coarse side's values at a fine point, from its rows of `stride` values. Constants are exact.
INLINE void @interpolate(const global run_constants *constants, const CELL_SPACE vreal *coarse, int stride, int width,
                         int fine, vreal *values) {
  EACH(k, width) values[k] = 0;
  ${unroll(points <= 5 and not gpu)} for (int j = 1; j < @POINTS; j++)
    EACH(k, width) values[k] += @restriction[fine][j] * (coarse[j * stride + k] - coarse[k]);
  EACH(k, width) values[k] += coarse[k];
}

// The projection of rows at the fine points, at the coarse point j.
INLINE void @project(const global run_constants *constants, const CELL_SPACE vreal *rows, int stride, int width, int j,
                     vreal *values) {
  EACH(k, width) values[k] = 0;
  ${unroll(points <= 5 and not gpu)} for (int fine = 0; fine < @FINE_POINTS; fine++)
    EACH(k, width) values[k] += @projection[j][fine] * rows[fine * stride + k];
}

% for _, field in ipairs(mortar_fields) do
% include("templates/mortars/kernel.cl", { field = field, name = field.kernel })

% end
