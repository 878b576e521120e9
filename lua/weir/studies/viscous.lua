-- The experiments with viscosity, and what Weir must reach in each. docs/verification.md gives their sources.
local checks = require "weir.studies.checks"

local ONLY, follow = checks.ONLY, checks.follow
local check_near, check_rate, check_value = checks.near, checks.rate, checks.value

---@param study weir.Study
local function manufactured(study)
  local cubes = { line = 16, quad = 12, tri = 12, hex = 8, prism = 6, tet = 6 }
  local few = { ["tri false 2"] = true, ["quad true 3"] = true, ["line false 4"] = true }
  for _, shape in ipairs { "line", "quad", "tri", "hex", "prism", "tet" } do
    for _, curved in ipairs { false, true } do
      for order = 2, 4 do
        if not study.quick or few[("%s %s %d"):format(shape, curved, order)] then
          -- A curved box is half as wide.
          check_rate(study, "manufactured", ("shape=%s curved=%s"):format(shape, curved), order,
            cubes[shape] // (curved and 2 or 1))
        end
      end
    end
  end
end

---@param study weir.Study
local function couette(study)
  for _, shape in ipairs(study.quick and { "tri" } or { "quad", "tri" }) do
    for order = 2, study.quick and 2 or 4 do
      check_rate(study, "couette", "shape=" .. shape, order, 4, { v = true, p = true })
    end
  end
end

---@param study weir.Study
local function viscous_shock(study)
  for order = 2, study.quick and 2 or 4 do check_rate(study, "viscous_shock", "", order, study.quick and 100 or 200) end
end

---The dissipation is the rate at which the mean kinetic energy falls, so it includes that of the scheme. By symmetry,
---an eighth of the box stands for the whole.
---@param study weir.Study
local function taylor_green(study)
  local flows = study.quick and { { 100, 24, 0.0130, 0.06, 6 } }
    or { { 400, 64, 0.0110, 0.04, 10 }, { 1600, 96, 0.012858, 0.06, 10 } }
  for _, flow in ipairs(flows) do
    local reynolds, nodes, peak, share, stop = table.unpack(flow)
    local span, greatest = { from = 0, to = stop, every = 0.1 }, 0
    local energy = follow(study, "taylor_green", ("reynolds=%d mirrored=true n=%d"):format(reynolds, nodes // 8), span,
      function(measures) return measures.integrals.kinetic_energy / math.pi ^ 3 end)
    for k = 3, #energy do greatest = math.max(greatest, (energy[k - 2] - energy[k]) / (2 * span.every)) end
    check_value(study, ("Re %d, %d^3 nodes: peak dissipation"):format(reynolds, nodes), greatest, peak, share)
  end
end

---The means are over the whole periods of the lift that the samples hold.
---@param study weir.Study
local function vortex_street(study)
  local span = { from = study.quick and 45 or 70, to = study.quick and 60 or 100, every = 0.05 }
  local forces = follow(study, "vortex_street", study.quick and "n=10 order=2" or "", span,
    function(measures) return measures.forces.xmin end)
  local rises = {}
  for k = 2, #forces do
    if forces[k - 1].cl < 0 and forces[k].cl >= 0 then
      table.insert(rises, k - forces[k].cl / (forces[k].cl - forces[k - 1].cl))
    end
  end
  local first, last, drag = rises[1] or 1, rises[#rises] or 1, 0
  local from, to = math.ceil(first), math.floor(last)
  for k = from, to do drag = drag + forces[k].cd / (to - from + 1) end
  local strouhal = (#rises - 1) / ((last - first) * span.every)
  check_value(study, "Strouhal number", strouhal, 0.1644, study.quick and 0.1 or 0.02)
  check_value(study, "mean drag coefficient", drag, 1.325, study.quick and 0.1 or 0.03)
end

---@param study weir.Study
local function laminar_aerofoil(study)
  local results = study:compare("laminar_aerofoil", study.quick and "order=1 time.steady=1e-4" or "", nil, ONLY)
  check_near(study, "cd", results, function(s) return s.forces.aerofoil.cd end, 0.05557, study.quick and 0.1 or 0.02)
  study:figure("its viscous part", 0.03279, results, function(s)
    local force = s.forces.aerofoil
    return force.cd * force.viscous[1] / force.total[1]
  end)
  study:figure("steps", nil, results, function(s) return s.steps end)
end

---@param study weir.Study
local function viscous_shock_tube(study)
  local function find_peak(summary, _, nodes)
    summary.peak = 0
    for _, node in ipairs(nodes) do
      if node.y == 0 then summary.peak = math.max(summary.peak, node.value) end
    end
  end
  local results = study:compare("viscous_shock_tube", study.quick and "n=24" or "", find_peak, ONLY)
  check_near(study, "peak density on the wall", results, function(s) return s.peak end, 117.65,
    study.quick and 0.15 or 0.03)
end

---@param study weir.Study
local function viscous_bounds(study)
  local runs = study.quick and { { "sedov", "n=11" }, { "leblanc", "n=20" }, { "double_rarefaction", "n=25" } }
    or { { "sedov", "" }, { "sedov", "n=33 shape=tri" }, { "leblanc", "n=60" }, { "double_rarefaction", "" } }
  for _, run in ipairs(runs) do
    for _, reynolds in ipairs { 100, 1000 } do
      local case, settings = table.unpack(run)
      local results = study:compare(case, ("%s viscosity=%g"):format(settings, 1 / reynolds), nil, ONLY)
      local label = ("%s %s, Re %d: "):format(case, settings, reynolds)
      for _, constraint in ipairs { "density", "pressure" } do
        study:figure(label .. "least " .. constraint, nil, results, function(s) return s.bounds[constraint].min end,
          "positive", function(v) return v.certified > 0 end)
      end
      study:figure(label .. "share lost", nil, results, function(s)
        local most = 0
        for _, total in pairs(s.balance) do most = math.max(most, total.lost) end
        return most
      end, "at most 1e-11", function(v) return v.certified <= 1e-11 end)
    end
  end
  for _, shape in ipairs(study.quick and { "tri" } or { "line", "quad", "tri", "hex", "prism", "tet" }) do
    local results = study:compare("diffusing_step", "audit.every_step=true shape=" .. shape, nil, ONLY)
    study:figure(("a step, %s: beyond [0, 1]"):format(shape), nil, results,
      function(s) return math.max(-s.bounds.u.min, s.bounds.u.max - 1) end, "at most 1e-14",
      function(v) return v.certified <= 1e-14 end)
  end
end

return {
  { name = "manufactured", run = manufactured },
  { name = "couette", run = couette },
  { name = "viscous_shock", run = viscous_shock },
  { name = "taylor_green", run = taylor_green },
  { name = "vortex_street", run = vortex_street },
  { name = "laminar_aerofoil", run = laminar_aerofoil },
  { name = "viscous_shock_tube", run = viscous_shock_tube },
  { name = "viscous_bounds", run = viscous_bounds },
}
