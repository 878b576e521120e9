% -- The traced functions that the blend needs.
% for _, name in ipairs { "indicator", "primitives", "conserve", has_velocity and "velocity" or nil } do
${traced(name, name)}

% end
INLINE vreal indicator_jump(const vreal *left, const vreal *right) {
  vreal from, to;
  indicator(left, &from);
  indicator(right, &to);
  return fabs(to - from);
}
