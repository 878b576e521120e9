std = "lua54"
max_line_length = 120
-- lua/weir/symbol.lua adds these.
read_globals = { math = { fields = { "sinh", "cosh", "tanh" } } }
-- Declarations, with empty bodies.
files["lua/types"] = { globals = { "math" }, unused_args = false }
