% -- Types, and the macros that every template uses.
% local scalar = single and "float" or "double"
% if not single then
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
% end
enum { DIMENSION = ${D}, VARIABLES = ${V}, LANES = ${lanes} };
#define EPSILON ${single and "FLT" or "DBL"}_EPSILON

// A vreal holds one value for each cell of a block. A mask is the result of a comparison.
typedef ${scalar} real;
typedef ${scalar}4 real4;
typedef int real_mask;
% if lanes > 1 then
typedef ${scalar}${lanes} vreal;
typedef ${single and "int" or "long"}${lanes} vreal_mask;
#define ANY(mask) any(mask)
% else
typedef real vreal;
typedef real_mask vreal_mask;
#define ANY(mask) (mask)
% end
#define LANE(vector, lane) (((real *)&(vector))[lane])
// The vreal whose lane l is value(l).
#define BY_LANE(value) (vreal)( \
% for lane = 0, lanes - 2 do
  value(${lane}), \
% end
  value(${lanes - 1}))

// Unlike fmin and fmax, these are one instruction. They give b if either is NaN.
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define NOT_FINITE(value) ((value) - (value) != 0)

% include("templates/common/extensions.cl")

#define EACH(i, count) UNROLL for (int i = 0; i < (count); i++)

// A set of lanes is a bit for each. This is the set of those that are not zero.
INLINE int lanes_of(vreal flags) {
  int lanes = 0;
  EACH(lane, LANES) lanes |= (LANE(flags, lane) != 0) << lane;
  return lanes;
}
#define FIRST_OF(lanes) (31 - clz((lanes) & -(lanes)))
