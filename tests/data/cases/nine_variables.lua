-- Ideal MHD with GLM cleaning. --set problem=briowu (1D) or problem=ot (2D Orszag-Tang).
local weir = require "weir"
local problem = weir.param("problem", "briowu")
local gamma = problem == "briowu" and 2 or 5 / 3
local ch = weir.param("ch", problem == "briowu" and 0 or 2) -- cleaning speed: a constant
local damping = weir.param("damping", 10)

local function pressure(q)
  return (gamma - 1) * (q.E - 0.5 * (q.mx ^ 2 + q.my ^ 2 + q.mz ^ 2) / q.rho - 0.5 * (q.Bx ^ 2 + q.By ^ 2 + q.Bz ^ 2))
end

local mhd = weir.system(function(dim)
  local function pad(n) return { n[1], dim > 1 and n[2] or 0, dim > 2 and n[3] or 0 } end
  return {
    variables = { "rho", "mx", "my", "mz", "E", "Bx", "By", "Bz", "psi" },
    flux = function(q, n)
      n = pad(n)
      local v, B = { q.mx / q.rho, q.my / q.rho, q.mz / q.rho }, { q.Bx, q.By, q.Bz }
      local vn, Bn = weir.dot(v, n), weir.dot(B, n)
      local pt = pressure(q) + 0.5 * weir.dot(B, B)
      return {
        q.rho * vn,
        q.mx * vn + pt * n[1] - B[1] * Bn, q.my * vn + pt * n[2] - B[2] * Bn, q.mz * vn + pt * n[3] - B[3] * Bn,
        (q.E + pt) * vn - Bn * weir.dot(v, B),
        B[1] * vn - v[1] * Bn + q.psi * n[1], B[2] * vn - v[2] * Bn + q.psi * n[2],
        B[3] * vn - v[3] * Bn + q.psi * n[3],
        ch ^ 2 * Bn,
      }
    end,
    wavespeed = function(q, n)
      n = pad(n)
      local B = { q.Bx, q.By, q.Bz }
      local a2, b2, bn2 = gamma * pressure(q) / q.rho, weir.dot(B, B) / q.rho, weir.dot(B, n) ^ 2 / q.rho
      local cf = math.sqrt(0.5 * (a2 + b2 + math.sqrt(math.max((a2 + b2) ^ 2 - 4 * a2 * bn2, 0))))
      return math.max(math.abs(weir.dot({ q.mx, q.my, q.mz }, n) / q.rho) + cf, ch)
    end,
    vectors = { { "mx", "my", "mz" }, { "Bx", "By", "Bz" } },
    primitives = {
      names = { "rho", "u", "v", "w", "p", "Bx", "By", "Bz", "psi" },
      from_conserved = function(q)
        return { rho = q.rho, u = q.mx / q.rho, v = q.my / q.rho, w = q.mz / q.rho, p = pressure(q),
          Bx = q.Bx, By = q.By, Bz = q.Bz, psi = q.psi }
      end,
      to_conserved = function(w)
        return { rho = w.rho, mx = w.rho * w.u, my = w.rho * w.v, mz = w.rho * w.w,
          E = w.p / (gamma - 1) + 0.5 * w.rho * (w.u ^ 2 + w.v ^ 2 + w.w ^ 2) + 0.5 * (w.Bx ^ 2 + w.By ^ 2 + w.Bz ^ 2),
          Bx = w.Bx, By = w.By, Bz = w.Bz, psi = w.psi }
      end,
    },
    indicator = function(q) return q.rho * pressure(q) end,
    constraints = {
      { name = "density", value = function(q) return q.rho end, min = 0, strict = true, floor = 1e-10 },
      { name = "pressure", value = pressure, min = 0, strict = true, floor = 1e-10 },
    },
  }
end)

if problem == "briowu" then
  return weir.case {
    system = mhd, order = 3,
    mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 200) },
    initial = function(x)
      local l = x < 0.5
      return { rho = l and 1 or 0.125, u = 0, v = 0, w = 0, p = l and 1 or 0.1,
        Bx = 0.75, By = l and 1 or -1, Bz = 0, psi = 0 }
    end,
    boundary = { default = "outflow" },
    time = { stop = 0.1 },
  }
end
local pi, sin = math.pi, math.sin
return weir.case {
  system = mhd, order = 2,
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = weir.param("n", 32), periodic = true },
  initial = function(x, y)
    local b = 1 / math.sqrt(4 * pi)
    return { rho = 25 / (36 * pi), u = -sin(2 * pi * y), v = sin(2 * pi * x), w = 0, p = 5 / (12 * pi),
      Bx = -b * sin(2 * pi * y), By = b * sin(4 * pi * x), Bz = 0, psi = 0 }
  end,
  source = function(q) return { psi = -damping * q.psi } end,
  time = { stop = 0.5 },
}
