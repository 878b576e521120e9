-- The Euler equations of an ideal gas.
local check = require "weir.check"
local ideal_gas = require "weir.systems.ideal_gas"

---@param dimension integer
---@param given table
---@param place weir.Place
---@param single boolean
---@return weir.Definition
return function(dimension, given, place, single)
  return (ideal_gas.definition(dimension, check.record(ideal_gas.keys)(given, place), single))
end
