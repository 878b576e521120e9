-- Sutherland's law for the viscosity of a gas.
local check = require "weir.check"
local symbol = require "weir.symbol"

local keys = check.record {
  viscosity = { check.positive, required = true },
  temperature = { check.positive, required = true },
  constant = { check.nonnegative, required = true },
}

---@param given { viscosity: number, temperature: number, constant: number } the first holds at the second
---@return fun(temperature: weir.Value): weir.Value
return function(given)
  if symbol.is(given) then
    check.fail(check.child(check.root, "system"), "weir.sutherland needs its options, as in "
      .. "viscosity = weir.sutherland { viscosity = .., temperature = .., constant = .. }")
  end
  local options = keys(given, { path = { "sutherland" }, title = "weir.sutherland", dotted = "" })
  return function(temperature)
    local ratio = temperature * (1 / options.temperature)
    return options.viscosity * (options.temperature + options.constant) * ratio ^ 1.5 / (temperature + options.constant)
  end
end
