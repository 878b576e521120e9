---@meta weir.native
-- For the type checker: what src/script/interpreter.c offers.

---@class weir.Native
---@field read_text fun(path: string): string
---@field list_source_files fun(folder: string): string one name a line
---@field overload fun(plain: function, traced: function): function
local native = {}

return native
