-- The experiments of Dzanic (2024), and what Weir must reach in each. docs/verification.md says
-- where the paper's tables differ from their captions.
local blast_wave = require "weir.exact.blast_wave"
local check = require "weir.check"
local paper = require "weir.studies.paper"

---@param field string
---@return fun(summary: table): number
local function l1(field)
  return function(summary) return summary.errors[field].l1 end
end

---@param constraint string
---@return fun(summary: table): number
local function least(constraint)
  return function(summary) return summary.bounds[constraint].min end
end

---How far u leaves [0, 1]; negative if it does not.
---@param summary table
---@return number
local function overshoot(summary)
  return math.max(-summary.bounds.u.min, summary.bounds.u.max - 1)
end

---@param study weir.Study
---@param label string
---@param published number?
---@param results table
local function check_unit_range(study, label, published, results)
  study:figure(label .. ": beyond [0, 1]", published, results, overshoot, "certified at most 1e-14",
    function(v) return v.certified <= 1e-14 end)
end

---Calls `fn` on each entry of one of the paper's tables, or on a few if the study is quick.
---@param study weir.Study
---@param published table<integer, number[]>
---@param few table<integer, integer[]> cell counts by order
---@param fn fun(cells: integer, order: integer, label: string, settings: string)
local function each_entry(study, published, few, fn)
  local all = check.keys(published)
  table.sort(all)
  for order = 2, 5 do
    for _, cells in ipairs(study.quick and (few[order] or {}) or all) do
      fn(cells, order, ("order %d, %d cells"):format(order, cells), ("order=%d n=%d "):format(order, cells))
    end
  end
end

---@param study weir.Study
local function waveforms(study)
  local function travel(summary, before, after)
    summary.travel = 0
    for i, node in ipairs(after) do
      summary.travel = summary.travel + node.weight * math.abs(node.value - before[i].value)
    end
  end
  each_entry(study, paper.waveforms_nodal, { [3] = { 20, 60 } }, function(cells, order, label, settings)
    local results = study:compare("waveforms", settings .. "audit.samples=100 audit.every_step=true", travel)
    local nodal, continuous = paper.waveforms_nodal[cells][order - 1], paper.waveforms_continuous[cells][order - 1]
    study:figure(label .. ": L1 error", nodal, results, l1("u"), "nodal within 2%",
      function(v) return math.abs(v.nodal / nodal - 1) <= 0.02 end)
    study:figure(label .. ": L1 from the start", continuous, results, function(s) return s.travel end,
      "certified within 2%", function(v) return math.abs(v.certified / continuous - 1) <= 0.02 end)
    check_unit_range(study, label, nil, results)
  end)
end

---@param study weir.Study
local function rotation(study)
  for _, shape in ipairs { "quad", "tri" } do
    for _, size in ipairs(study.quick and { { 16, 2 } } or { { 32, 2 }, { 32, 4 }, { 64, 2 }, { 128, 2 } }) do
      local n, order = size[1], size[2]
      local label = ("%s %d^2, order %d"):format(shape, n, order)
      local results = study:compare("rotation", ("shape=%s n=%d order=%d audit.samples=100"):format(shape, n, order),
        nil, study.quick and { "certified" } or nil)
      local judged = shape == "quad" and n == 32
      study:figure(label .. ": L1 error", nil, results, l1("u"), judged and "certified within 3% of nodal" or nil,
        judged and function(v) return math.abs(v.certified / v.nodal - 1) <= 0.03 end or nil)
      check_unit_range(study, label,
        order == 2 and paper.rotation[shape][n] and -paper.rotation[shape][n] or nil, results)
    end
  end
end

---@param study weir.Study
local function burgers(study)
  for _, order in ipairs(study.quick and { 3 } or { 3, 6 }) do
    local results = study:compare("burgers", "audit.samples=100 audit.every_step=true order=" .. order)
    -- Smearing the shock over a whole cell would cost this much.
    study:figure(("order %d: L1 error"):format(order), nil, results, l1("u"), "certified below h/2",
      function(v) return v.certified < 0.5 / 24 end)
    check_unit_range(study, "order " .. order, nil, results)
  end
end

---@param study weir.Study
local function pulse(study)
  local special = { ["order 4, 10 cells"] = 3.3e-3, ["order 5, 40 cells"] = 5e-8 }
  each_entry(study, paper.pulse, { [5] = { 10, 40 } }, function(cells, order, label, settings)
    local results, published = study:compare("pulse", settings), paper.pulse[cells][order - 1]
    local most = special[label] or (1.05 * published)
    study:figure(label .. ": L1 density error", published, results, l1("rho"), ("certified at most %.3g"):format(most),
      function(v) return v.certified <= most and results.certified.bounds.pressure.held end)
  end)
end

---@param study weir.Study
local function leblanc(study)
  -- The shock is where the density last passes halfway from 1e-3 to 4e-3.
  local function locate(summary, _, nodes)
    for _, node in ipairs(nodes) do summary.shock = node.value > 2.5e-3 and node.x or summary.shock end
  end
  local function shock(summary) return summary.shock end
  local low, high = table.unpack(paper.leblanc.shock)
  local results = study:compare("leblanc", "shock_capturing=switch audit.samples=100", locate,
    study.quick and { "nodal", "certified" } or nil)
  study:figure("switch: shock (exact 7.975)", (low + high) / 2, results, shock, "certified in 8.15 to 8.20",
    function(v) return v.certified >= low and v.certified <= high end)
  study:figure("switch: least pressure", paper.leblanc.nodal_pressure, results, least("pressure"),
    "nodal negative, certified positive", function(v) return v.nodal < 0 and v.certified > 0 end)
  study:figure("switch: L1 density error", nil, results, l1("rho"))
  results = study:compare("leblanc", "audit.samples=100", locate, { "certified" })
  study:figure("defaults: shock", nil, results, shock, "within 0.085 of exact",
    function(v) return math.abs(v.certified - 7.975) <= 0.085 end)
  study:figure("defaults: L1 density error", nil, results, l1("rho"))
end

---@param study weir.Study
local function sedov(study)
  local n = study.quick and 25 or 257
  local _, front = blast_wave { dimension = 2, energy = 4 * 0.244816 }
  -- The shock is where the density, averaged round rings, last passes halfway up to its peak.
  local function locate(summary, _, nodes)
    local width, mass, area, peak = 1.2 / n, {}, {}, 0
    for _, node in ipairs(nodes) do
      local ring = math.floor(math.sqrt(node.x ^ 2 + node.y ^ 2) / width)
      mass[ring], area[ring] = (mass[ring] or 0) + node.weight * node.value, (area[ring] or 0) + node.weight
    end
    for ring = 1, n do peak = math.max(peak, mass[ring] / area[ring]) end
    for ring = 1, n do
      if mass[ring] / area[ring] > (1 + peak) / 2 then summary.shock = (ring + 1) * width end
    end
  end
  local results = study:compare("sedov", "shock_capturing=switch audit.samples=100 n=" .. n, locate, { "certified" })
  local allowed = study.quick and 2.4 / n or 0.02
  study:figure(("%d^2: shock radius (exact %.3f)"):format(n, front(1)), 1, results, function(s) return s.shock end,
    ("1 +- %.2g"):format(allowed), function(v) return math.abs(v.certified - 1) <= allowed end)
  for _, constraint in ipairs { "density", "pressure" } do
    study:figure("least " .. constraint, paper.sedov[constraint], results, least(constraint), "positive",
      function(v) return v.certified > 0 end)
  end
  study:figure("drift of mass and energy", nil, results, function(s) return math.max(s.drift.rho, s.drift.E) end,
    "at most 1e-11", function(v) return v.certified <= 1e-11 end)
  study:figure("L1 density error", nil, results, l1("rho"))
  study:figure("seconds stepping", nil, results, function(s) return s.seconds.stepping end)
end

---@param study weir.Study
local function sod(study)
  local function vary(summary, _, nodes)
    summary.variation = 0
    for i = 2, #nodes do summary.variation = summary.variation + math.abs(nodes[i].value - nodes[i - 1].value) end
  end
  local results = study:compare("sod", "riemann=hllc", vary, { "certified" })
  study:figure("HLLC: L1 density error", nil, results, l1("rho"), "at most 2e-3",
    function(v) return v.certified <= 2e-3 end)
  study:figure("HLLC: total variation (exact 0.875)", nil, results, function(s) return s.variation end, "at most 0.95",
    function(v) return v.certified <= 0.95 end)
end

---Smooth cases with cubes a side by order, on default settings unless they give others.
---@type [string, string, string, integer[], string?][]
local smooth = {
  { "sine", "u", "line", { 32, 16, 8, 8, 8 } },
  { "sine", "u", "quad", { 16, 8, 8, 8, 4 } },
  { "sine", "u", "tri", { 16, 8, 8, 4, 4 } },
  { "sine", "u", "hex", { 8, 4, 4, 4 } },
  { "sine", "u", "tet", { 8, 4, 4, 4 } },
  { "sine", "u", "prism", { 8, 4, 4, 4 } },
  -- Rusanov's flux damps the slow waves far more than upwinding would. On finer quads than these that holds the rate of
  -- even orders just under p + 1/2, so those meshes are run with HLL's.
  { "vortex", "rho", "quad", { 64, 32, 48, 24, 32 } },
  { "vortex", "rho", "tri", { 64, 64, 48, 32, 32 } },
  { "vortex", "rho", "quad", { 64, 64, 48, 32, 32 }, "riemann=hll" },
}

---@param study weir.Study
local function convergence(study)
  for k, entry in ipairs(smooth) do
    local case, field, shape, sizes, more = table.unpack(entry)
    for order, n in ipairs(sizes) do
      if not study.quick or order == ({ 5, 1, 4, 2, 1, 3, 3, 1, 2 })[k] then
        local function run(cubes)
          local settings = ("shape=%s order=%d n=%d time.stop=0.25 time.cfl=%g"):format(shape, order, cubes,
            0.5 * math.min(1, 2 ^ (3 - order)) * (n / cubes) ^ math.max(order / 3 - 2 / 3, 0))
          return study:compare(case, settings .. " " .. (more or ""), nil, { "certified" })
        end
        local coarse, fine = run(n).certified, run(2 * n)
        local label = ("%s, %s, order %d%s"):format(case, shape, order, more and ", HLL" or "")
        study:figure(label .. ": L2 rate", nil, fine,
          function(s) return math.log(coarse.errors[field].l2 / s.errors[field].l2, 2) end,
          ("at least %.1f"):format(order + 0.5), function(v) return v.certified >= order + 0.5 end)
        study:figure(label .. ": drift", nil, fine, function(s)
          local most = 0
          for _, drift in pairs(s.drift) do most = math.max(most, drift) end
          return most
        end, "at most 1e-12", function(v) return v.certified <= 1e-12 end)
      end
    end
  end
end

---The published values at Mach 0.8 are from 0.348 to 0.356, and from 0.0225 to 0.0227.
---@param study weir.Study
local function aerofoil(study)
  local flows = {
    { title = "Mach 0.5", settings = "", cd = { -1e-3, 1e-3 } },
    { title = "Mach 0.8", settings = "mach=0.8 angle=1.25", cl = { 0.34, 0.36 }, cd = { 0.022, 0.0235 } },
  }
  for _, flow in ipairs(study.quick and { flows[1] } or flows) do
    local results = study:compare("naca0012", flow.settings, nil, { "certified" })
    study:figure(flow.title .. ": residual", nil, results, function(s) return s.residual end, "at most 1e-6",
      function(v) return v.certified <= 1e-6 end)
    study:figure(flow.title .. ": steps", nil, results, function(s) return s.steps end)
    for _, key in ipairs { "cl", "cd" } do
      local range = flow[key]
      study:figure(flow.title .. ": " .. key, nil, results, function(s) return s.forces.aerofoil[key] end,
        range and ("from %g to %g"):format(range[1], range[2]),
        range and function(v) return v.certified >= range[1] and v.certified <= range[2] end)
    end
  end
end

return {
  { name = "waveforms", run = waveforms },
  { name = "rotation", run = rotation },
  { name = "burgers", run = burgers },
  { name = "pulse", run = pulse },
  { name = "leblanc", run = leblanc },
  { name = "sedov", run = sedov },
  { name = "sod", run = sod },
  { name = "aerofoil", run = aerofoil },
  { name = "convergence", run = convergence },
}
