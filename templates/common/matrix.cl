% -- Declares `matrix` as @`name`. A GPU need have only 64 KB of constant memory, and reads it slowly unless all
% -- work-items read one place, so there a matrix follows the field `constants` in global memory.
% if gpu then
#define @${name} ((const global real (*)[${#matrix[1]}])&NUMBER(${#numbers}))
%   for _, row in ipairs(matrix) do table.move(row, 1, #row, #numbers + 1, numbers) end
% else
constant real @${name}[${#matrix}][${#matrix[1]}] = ${matrix};
% end
