-- The system of Jin and Xin: v relaxes to u^2 / 2, a million times faster than a wave crosses the box. In that limit u
-- obeys Burgers' equation, whose solution is exact here until the wave breaks, at t = 0.64.
local weir = require "weir"

local speed, rate = 1, weir.param("rate", 1e6)

local system = weir.system {
  variables = { "u", "v" },
  flux = function(q, n) return { q.v * n[1], speed ^ 2 * q.u * n[1] } end,
  wavespeed = function() return speed end,
  stiff_source = function(q) return { v = rate * (q.u ^ 2 / 2 - q.v) } end,
}

local function exact(x, t)
  local u = weir.iterate(0.5, function(u)
    local better = 0.5 + 0.25 * math.sin(2 * math.pi * (x - u * t))
    return better, math.abs(better - u) < 1e-14
  end, 1000)
  return { u = u, v = u ^ 2 / 2 }
end

return weir.case {
  system = system,
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 40), periodic = true },
  order = 3,
  initial = function(x) return exact(x, 0) end,
  exact = exact,
  time = { stop = 0.4 },
}
