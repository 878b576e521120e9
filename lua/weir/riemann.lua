-- Numerical fluxes that serve any system.
local symbol = require "weir.symbol"

local riemann = {}

---Rusanov's flux, with Davis's estimate of the speed: the faster of the two sides'.
---@param system weir.System
---@return weir.Riemann
function riemann.rusanov(system)
  return function(left, right, n, x)
    local speed = math.max(
      math.abs(system:scalar(system.wavespeed, "wavespeed", left, n, x)),
      math.abs(system:scalar(system.wavespeed, "wavespeed", right, n, x))
    )
    local from_left = system:list(system.variables, system.flux, "flux", left, n, x)
    local from_right = system:list(system.variables, system.flux, "flux", right, n, x)
    local flux = {}
    for i = 1, #system.conserved do
      flux[i] = 0.5 * (from_left[i] + from_right[i] + speed * (left[i] - right[i]))
    end
    return flux
  end
end

---The flux of Harten, Lax and van Leer (1983).
---@param flux fun(q: weir.State, n: weir.Vector, x: weir.Vector): weir.Value[]
---@param bounds fun(left: weir.State, right: weir.State, n: weir.Vector, x: weir.Vector): weir.Value, weir.Value
---a speed below those of all the waves and 0, and one above
---@return weir.Riemann
function riemann.hll_between(flux, bounds)
  return function(left, right, n, x)
    local slow, fast = bounds(left, right, n, x)
    local inverse, result = symbol.where(symbol.lt(slow, fast), 1 / (fast - slow), 0), {}
    local from_left, from_right = flux(left, n, x), flux(right, n, x)
    for v = 1, #left do
      result[v] = fast * inverse * (from_left[v] - slow * left[v]) - slow * inverse * (from_right[v] - fast * right[v])
    end
    return result
  end
end

---The same, with Davis's bounds on the wave speeds.
---@param flux fun(q: weir.State, n: weir.Vector, x: weir.Vector): weir.Value[]
---@param waves fun(q: weir.State, n: weir.Vector, x: weir.Vector): weir.Value, weir.Value slowest, fastest
---@return weir.Riemann
function riemann.hll(flux, waves)
  return riemann.hll_between(flux, function(left, right, n, x)
    local left_slow, left_fast = waves(left, n, x)
    local right_slow, right_fast = waves(right, n, x)
    return math.min(left_slow, right_slow, 0), math.max(left_fast, right_fast, 0)
  end)
end

return riemann
