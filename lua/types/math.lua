---@meta
-- For the type checker: `math` after symbol.extend_math, which lets most of it take traced values.

---@class weir.Math
---@field pi number
---@field huge number
---@field maxinteger integer
---@field mininteger integer
---@field type fun(x: any): "integer"|"float"|nil
---@field tointeger fun(x: any): integer?
---@field randomseed fun(seed: integer)
math = {}

---@generic T: weir.Value
---@param x T
---@param ... T
---@return T
function math.min(x, ...) end
math.max = math.min

---@param x number
---@return integer
---@overload fun(x: weir.Symbol): weir.Symbol
function math.floor(x) end
math.ceil = math.floor

---@generic T: weir.Value
---@param x T
---@return T
function math.abs(x) end
math.sqrt, math.exp, math.rad, math.deg = math.abs, math.abs, math.abs, math.abs
math.sin, math.cos, math.tan = math.abs, math.abs, math.abs
math.sinh, math.cosh, math.tanh = math.abs, math.abs, math.abs
math.asin, math.acos = math.abs, math.abs

---@generic T: weir.Value
---@param x T
---@param y T?
---@return T
function math.log(x, y) end
math.atan, math.fmod = math.log, math.log
