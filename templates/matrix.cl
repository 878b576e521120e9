% -- Declares `matrix` as `name`. A GPU need have only 64 KB of constant memory, and reads it slowly
% -- unless all work-items read one place, so there the matrices follow the levels in global memory.
% if schedule == "cpu" then
constant real ${name}[${#matrix}][${#matrix[1]}] = ${matrix};
% else
#define ${name} \
  ((const global real (*)[${#matrix[1]}])(levels + ${#model.constraints} * WR_LEVELS + WR_MORE_LEVELS + ${#matrices}))
%   for _, row in ipairs(matrix) do table.move(row, 1, #row, #matrices + 1, matrices) end
% end
