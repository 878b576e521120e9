-- Sod's shock tube with a different gas on each side (Abgrall and Karni 2001).
local weir = require "weir"

local tube, contact = weir.shock_tube {
  at = 0.5,
  left = { rho = 1, u = 0, p = 1, gamma = 1.4 },
  right = { rho = 0.125, u = 0, p = 0.1, gamma = 1.6 },
}

local function exact(x, t)
  local state = tube(x, t)
  state.Y1 = x < 0.5 + contact * t and 1 or 0
  return state
end

return weir.case {
  system = weir.multispecies { gamma = { 1.4, 1.6 } },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 200) } },
  order = 3,
  initial = function(x) return exact(x, 0) end,
  exact = exact,
  boundary = { default = "outflow" },
  time = { stop = 0.2 },
}
