-- Sutherland's law for the viscosity of a gas.
local check = require "weir.check"

local keys = check.record {
  viscosity = { check.positive, required = true },
  temperature = { check.positive, required = true },
  constant = { check.nonnegative, required = true },
}

---@param given { viscosity: number, temperature: number, constant: number } the first holds at the second
---@return fun(temperature: weir.Value): weir.Value
return function(given)
  local options = keys(given, { path = { "sutherland" }, title = "weir.sutherland", dotted = "" })
  return function(temperature)
    local ratio = temperature * (1 / options.temperature)
    return options.viscosity * (options.temperature + options.constant) * ratio ^ 1.5 / (temperature + options.constant)
  end
end
