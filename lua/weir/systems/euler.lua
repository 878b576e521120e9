-- The Euler equations of an ideal gas.
local check = require "weir.check"
local ideal_gas = require "weir.systems.ideal_gas"

---@param dimension integer
---@param given table
---@param place weir.Place
---@param single boolean
---@return weir.Definition
return function(dimension, given, place, single)
  if given.viscosity then
    check.fail(check.child(place, "viscosity"), "weir.euler has no 'viscosity'; use weir.navier_stokes")
  end
  return (ideal_gas.definition(dimension, check.record(ideal_gas.keys)(given, place), single))
end
