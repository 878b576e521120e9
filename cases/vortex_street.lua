-- A cylinder of diameter 1 sheds vortices, at a Reynolds number of 100 and Mach 0.2.
local weir = require "weir"

local gamma, mach, far, n = 1.4, weir.param("mach", 0.2), 60, weir.param("n", 20)
local stream = { rho = 1, u = 1, v = 0, p = 1 / (gamma * mach ^ 2) }

-- Rings that grow outward, cut into sectors that are narrowest in the wake.
local function ring(outward, around)
  local radius = 0.5 * (2 * far) ^ (outward * (0.7 + 0.3 * outward ^ 2))
  local angle = around - 0.45 * math.sin(around)
  return radius * math.cos(angle), radius * math.sin(angle)
end

return weir.case {
  system = weir.navier_stokes { gamma = gamma, viscosity = 1 / weir.param("reynolds", 100) },
  mesh = weir.box {
    lower = { 0, 0 },
    upper = { 1, 2 * math.pi },
    cells = { n, n + n // 5 },
    periodic = { false, true },
    map = ring,
    order = 4,
  },
  order = 3,
  -- Flow round the cylinder, with a gust across its wake so that shedding starts soon.
  initial = function(x, y)
    local square = x * x + y * y
    local u, v = 1 - (x * x - y * y) / (4 * square ^ 2), -x * y / (2 * square ^ 2)
    return { rho = 1, u = u, v = v + 0.5 * math.exp(-2 * ((x - 1.5) ^ 2 + y * y)), p = stream.p }
  end,
  boundary = { xmin = "no_slip", xmax = weir.far_field(stream) },
  time = { stop = 100 },
  output = {
    forces = { "xmin" },
    reference = { length = 1 },
    sample_every = 0.1,
    field = "vorticity",
    view = { { -2, -4 }, { 14, 4 } },
    range = { -2, 2 },
  },
}
