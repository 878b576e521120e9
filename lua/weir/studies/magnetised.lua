-- The experiments with magnetised gas. docs/mhd.md gives their sources.
local checks = require "weir.studies.checks"

---@param study weir.Study
local function alfven_wave(study)
  for _, shape in ipairs(study.quick and { "tri" } or { "line", "quad", "tri" }) do
    for order = 2, study.quick and 2 or 4 do
      local constant = shape == "line" and { Bx = true } or nil
      checks.rate(study, "alfven_wave", "shape=" .. shape .. checks.fine_steps(order), order, 8, constant)
    end
  end
end

---Each window is the middle half of a plateau of the exact solution that has a compound wave.
---@param study weir.Study
local function brio_wu(study)
  checks.plateaus(study, "brio_wu", "n=400", {
    { from = 0.43, to = 0.4575, values = { rho = 0.67639, u = 0.63651, v = -0.23328, By = 0.5851, p = 0.45751 } },
    { from = 0.505, to = 0.54, values = { rho = 0.69686, u = 0.59867, v = -1.5832, By = -0.53409, p = 0.51577 } },
    { from = 0.58, to = 0.6225, values = { rho = 0.23536, u = 0.59867, v = -1.5832, By = -0.53409, p = 0.51577 } },
    { from = 0.69, to = 0.785, values = { rho = 0.11699, u = -0.23995, v = -0.16703, By = -0.90244, p = 0.087595 } },
  }, 0.01)
end

local MEASURES = "output.integrals={divergence=function(q)return(math.abs(q.div_b))end,"
  .. "field=function(q)return(math.sqrt(2*q.magnetic_pressure))end}"

---An experiment that runs a case on quads and on triangles. The quick one takes a few quads.
---@param case string
---@param cubes { quad: integer, tri: integer } across the mesh
---@param height number of the mesh
---@return table
local function in_bounds(case, cubes, height)
  local function run(study)
    for _, shape in ipairs(study.quick and { "quad" } or { "quad", "tri" }) do
      local n = study.quick and 10 or cubes[shape]
      local results = checks.positive(study, case, ("shape=%s n=%d %s"):format(shape, n, MEASURES),
        { "density", "pressure" })
      study:figure("rejected steps", nil, results, function(s) return s.rejected_steps end)
      study:figure("|div B| x width / |B|", nil, results,
        function(s) return s.integrals.divergence * height / n / s.integrals.field end)
      for _, name in ipairs { "rho_u", "E", "Bx", "By" } do
        study:figure("share of " .. name .. " from the Powell term", nil, results,
          function(s) return math.abs(s.balance[name].sources) / s.balance[name].size end)
      end
    end
  end
  return { name = case, run = run }
end

return {
  { name = "alfven_wave", run = alfven_wave },
  { name = "brio_wu", run = brio_wu },
  in_bounds("orszag_tang", { quad = 48, tri = 32 }, 1),
  in_bounds("rotor", { quad = 48, tri = 32 }, 1),
  in_bounds("magnetised_blast", { quad = 48, tri = 32 }, 1),
  in_bounds("magnetised_jet", { quad = 20, tri = 20 }, 0.5),
}
