-- weir bench: speed and memory. Every comparison is a ratio within one run.
local check = require "weir.check"
local known_answers = require "weir.studies.known_answers"

---The density wave at order 3: cubes a side, those that it takes to fill a GPU, and the steps of one turn.
local problems = {
  { name = "quad", n = 128, on_gpu = 512, steps = 12 },
  { name = "tri", n = 96, on_gpu = 384, steps = 12 },
  { name = "hex", n = 24, on_gpu = 36, steps = 2 },
  { name = "tet", n = 12, on_gpu = 28, steps = 4 },
}

---@param values number[]
---@return number
local function median(values)
  local sorted = { table.unpack(values) }
  table.sort(sorted)
  return (sorted[(#sorted + 1) // 2] + sorted[#sorted // 2 + 1]) / 2
end

---@class weir.Entrant
---@field times number[] ns a node a stage, in each turn
---@field time number their median
---@field [string] any what host.describe gives

---A machine's speed drifts, so the variants take short turns, and are compared turn by turn.
---@param host weir.Host
---@param case string
---@param common string
---@param variants string[]
---@param turns integer
---@param steps integer
---@return weir.Entrant[]
local function race(host, case, common, variants, turns, steps)
  local times, entrants = {}, {}
  for place, variant in ipairs(variants) do
    local settings = {}
    for word in (common .. " " .. variant):gmatch("%S+") do settings[#settings + 1] = word end
    host.start(case, settings, place)
    host.time(1, place) -- so that all is compiled
    times[place] = {}
  end
  for turn = 1, turns do
    for place in ipairs(variants) do
      times[place][turn] = host.time(steps, place)
      entrants[place] = host.describe()
    end
  end
  for place, entrant in ipairs(entrants) do entrant.times, entrant.time = times[place], median(times[place]) end
  return entrants
end

---@param a weir.Entrant
---@param b weir.Entrant
---@return number
local function ratio(a, b)
  local ratios = {}
  for turn, time in ipairs(a.times) do ratios[turn] = time / b.times[turn] end
  return median(ratios)
end

---@param host weir.Host
---@param problem { name: string, n: integer, on_gpu: integer, steps: integer }
---@param quick boolean
---@return table
local function time_wave(host, problem, quick)
  local n = host.about().device.type == "gpu" and problem.on_gpu or problem.n
  local common = ("shape=%s n=%d time.dt=1e-5"):format(problem.name, quick and n // 4 or n)
  local runs = race(host, "density_wave", common, {
    "limiter.method=none shock_capturing=none", "limiter.method=nodal shock_capturing=none", "shock_capturing=blend",
    "shock_capturing=none",
  }, quick and 3 or 41, problem.steps)
  local costs, nodes = host.measure(), runs[4].dofs
  local result = {
    device = runs[4].device, schedule = runs[4].schedule, tuning = runs[4].tuning, dofs = nodes,
    kernel_seconds = { costs.stages[1], costs.stages[2], costs.stages[3], costs.control },
    none = runs[1].time, nodal = runs[2].time, blend = runs[3].time,
    certified = runs[4].time, bandwidth = costs.bandwidth,
    certified_over_nodal = ratio(runs[4], runs[2]), blend_over_certified = ratio(runs[3], runs[4]),
    device_bytes_per_node = costs.device_bytes / nodes, host_bytes_per_node = costs.host_bytes / nodes,
  }
  result.bandwidth_share = costs.streamed / (3e-9 * result.certified * nodes) / costs.bandwidth
  host.print(("%s, %d nodes, on %s (%s schedule)"):format(problem.name, nodes, result.device, result.schedule))
  host.print(("  ns a node a stage: no limiter %.2f, nodal %.2f, certified %.2f (%.2f x nodal), blend %.2f (%.2f x)")
    :format(result.none, result.nodal, result.certified, result.certified_over_nodal,
      result.blend, result.blend_over_certified))
  host.print(("  kernels, in ms: stages %.3f, %.3f and %.3f, control %.3f"):format(1e3 * costs.stages[1],
    1e3 * costs.stages[2], 1e3 * costs.stages[3], 1e3 * costs.control))
  host.print(("  bytes a node: %.0f on the device, %.0f on the host; %.0f%% of the measured %.1f GB/s"):format(
    result.device_bytes_per_node, result.host_bytes_per_node, 100 * result.bandwidth_share, 1e-9 * costs.bandwidth))
  return result
end

---The limiters where many cells are searched.
---@param host weir.Host
---@param quick boolean
---@return table
local function time_rotation(host, quick)
  local names, variants, result = { "nodal", "certified" }, { "limiter.method=nodal", "" }, {}
  for _, iterations in ipairs(quick and { 3 } or { 1, 3, 10, 50, 100 }) do
    table.insert(names, "newton " .. iterations)
    table.insert(variants, "limiter.method=newton limiter.iterations=" .. iterations)
  end
  local runs = race(host, "rotation", ("n=%d"):format(quick and 32 or 128), variants, quick and 3 or 41, 10)
  host.print(("rotation, order 2, %d cells, %d steps"):format(runs[1].cells, runs[1].steps))
  for i, run in ipairs(runs) do
    result[names[i]] = run.time
    host.print(("  %-11s %6.2f ns a node a stage (%.2f x nodal), %2.0f%% of cells searched"):format(names[i],
      run.time, ratio(run, runs[1]), 100 * run.cells_searched / (3 * run.steps * run.cells)))
  end
  if quick then return result end
  local whole, totals = race(host, "rotation", "n=128", { variants[1], variants[2] }, 80, 100), { 0, 0 }
  for i, run in ipairs(whole) do
    for _, time in ipairs(run.times) do totals[i] = totals[i] + time end
  end
  result.whole_turn = totals[2] / totals[1]
  host.print(("  over %d steps, about one turn: certified takes %.2f x nodal")
    :format(whole[2].steps, result.whole_turn))
  return result
end

---Races `certified` against `nodal`, and prints a line.
---@param host weir.Host
---@param title string
---@param case string
---@param common string
---@param turns integer
---@param steps integer
---@return table
local function time_guarantee(host, title, case, common, turns, steps)
  local nodal, certified = table.unpack(race(host, case, common, { "limiter.method=nodal", "" }, turns, steps))
  local result = {
    nodal = nodal.time, certified = certified.time, certified_over_nodal = ratio(certified, nodal),
    searched = certified.cells_searched / (3 * certified.steps * certified.cells),
  }
  host.print(("%-20s ns a node a stage: nodal %5.2f, certified %6.2f (%5.2f x), %2.0f%% of cells searched")
    :format(title, result.nodal, result.certified, result.certified_over_nodal, 100 * result.searched))
  return result
end

---A sharp-edged body, whose ripples put most cells near a bound.
---@param host weir.Host
---@param quick boolean
---@return table<string, table>
local function time_ball(host, quick)
  local boxes = { { "line", 4096 }, { "quad", 96 }, { "tri", 64 }, { "hex", 16 }, { "prism", 12 }, { "tet", 10 } }
  local result = {}
  for _, box in ipairs(quick and { { "tri", 8 } } or boxes) do
    for order = 2, quick and 2 or 4 do
      local shape, n = table.unpack(box)
      result[shape .. order] = time_guarantee(host, ("ball, %s, order %d"):format(shape, order), "ball",
        ("shape=%s n=%d order=%d"):format(shape, n, order), quick and 3 or 11, 4)
    end
  end
  return result
end

---Gas with strong shocks. Both limiters get the default's quadrature.
---@param host weir.Host
---@param quick boolean
---@return table<string, table>
local function time_shocks(host, quick)
  local turns, steps = quick and 3 or 41, quick and 2 or 40
  return {
    sedov = time_guarantee(host, "sedov", "sedov", "quadrature=gauss", turns, steps),
    cylinder = time_guarantee(host, "cylinder at Mach 3", "cylinder", "quadrature=gauss", turns, steps),
  }
end

---What two forces and three integrals, one of them of a gradient, add to a run that samples them at every tenth step.
---@param host weir.Host
---@param quick boolean
---@return table<string, number>
local function time_sampling(host, quick)
  local steps, stages, result = 10, 3, {}
  local boxes = { { "quad", 128 }, { "tri", 96 }, { "hex", 20 }, { "prism", 14 }, { "tet", 10 } }
  for _, box in ipairs(quick and { { "quad", 16 } } or boxes) do
    local shape, shares = box[1], {}
    host.start("density_wave", {
      "shape=" .. shape, "n=" .. box[2], "time.dt=1e-5", "mesh.periodic=false", "boundary.default=outflow",
      "output={forces={'xmin','xmax'},integrals={'kinetic_energy','enstrophy','entropy'}}",
    })
    for turn = 1, quick and 3 or 15 do
      local stepping = steps * stages * host.time(steps, 1)
      shares[turn] = host.sample() / stepping
    end
    result[shape] = median(shares)
    host.print(("%-5s sampling at every tenth step adds %.1f%%"):format(shape, 100 * result[shape]))
  end
  return result
end

---A mesh that is refined along a slanted band, against an even box. The wave is too faint for even a root to blend.
---@param host weir.Host
---@param quick boolean
---@return table<string, number>
local function time_refined(host, quick)
  local band = "indicator=function(_,_,x)return(math.exp(-400*(x[1]+x[2]/2+(x[3]or(0))/3-0.7)^2))end,refine_above=0.9"
  local boxes = { { "quad", 96, 32, 3 }, { "tri", 64, 24, 3 }, { "hex", 16, 8, 1 }, { "tet", 10, 5, 1 } }
  local result = {}
  for _, box in ipairs(quick and { { "quad", 16, 8, 2 } } or boxes) do
    local shape, even, roots, levels = table.unpack(box)
    local common = ("shape=%s amplitude=1e-4 time.dt=1e-5"):format(shape)
    local uniform, refined = table.unpack(race(host, "density_wave", common,
      { "n=" .. even, ("n=%d adapt={levels=%d,every=10,%s}"):format(roots, levels, band) }, quick and 3 or 21, 4))
    result[shape] = ratio(refined, uniform)
    host.print(("%-5s ns a node a stage: %5.2f on %d even cells, %5.2f on %d refined ones (%.2f x)")
      :format(shape, uniform.time, uniform.cells, refined.time, refined.cells, result[shape]))
  end
  return result
end

---Generated products against CLBlast's. What it finds guides `operators = "auto"` from then on.
---@param host weir.Host
---@param quick boolean
---@return table[]
local function time_operators(host, quick)
  local trials = { { "tri", 3, 96 }, { "tri", 6, 56 }, { "tet", 3, 12 }, { "tet", 5, 9 }, { "prism", 3, 14 } }
  local result = {}
  for i, trial in ipairs(quick and { { "tri", 2, 8 } } or trials) do
    local shape, order, n = table.unpack(trial)
    local common = ("shape=%s order=%d n=%d time.dt=1e-5 limiter.method=none shock_capturing=none")
      :format(shape, order, n)
    local runs = race(host, "density_wave", common, { "operators=generated", "operators=clblast" }, 7, 3)
    result[i] = {
      shape = shape, order = order, cells = runs[1].cells,
      generated = runs[1].time, clblast = runs[2].time,
    }
    host.print(("%-5s order %d, %5d cells: ns a node a stage, generated %.1f and CLBlast %.1f"):format(shape, order,
      runs[1].cells, result[i].generated, result[i].clblast))
  end
  local problem = host.record(result)
  host.print(problem and "not kept: " .. problem or 'kept in the cache, for operators = "auto"')
  return result
end

---Speed means little unless the answers are right. They are known only for the cases' own methods.
---@param host weir.Host
---@param quick boolean
---@return table?
local function check_answers(host, quick)
  for _, setting in ipairs(host.about().settings) do
    if not (setting:find("^schedule=") or setting:find("^precision=")) then return end
  end
  local result = known_answers(host, nil, quick)
  host.print(result.passed and "the known answers are right" or "a known answer is WRONG: " .. result.problem)
  return result
end

---@param host weir.Host
---@param name string?
---@param quick boolean
---@return table?, string?
return function(host, name, quick)
  local parts = {
    rotation = time_rotation, ball = time_ball, shocks = time_shocks, sampling = time_sampling,
    refined = time_refined, operators = time_operators,
  }
  local names = {}
  for i, problem in ipairs(problems) do
    names[i], parts[problem.name] = problem.name, function() return time_wave(host, problem, quick) end
  end
  table.move({ "rotation", "ball", "shocks", "sampling", "refined" }, 1, 5, #names + 1, names)
  local report = host.about() ---@type table
  report.quick, report.passed = quick, true
  if name and not parts[name] then
    return nil, ("there is no benchmark '%s'%s"):format(name, check.hint(name, check.keys(parts)))
  elseif name then
    report[name] = parts[name](host, quick)
    return report
  end
  report.known_answers = check_answers(host, quick)
  report.passed = not report.known_answers or report.known_answers.passed
  -- One benchmark that fails does not lose the report of the others.
  for _, each in ipairs(names) do
    local done, result = pcall(parts[each], host, quick)
    report[each], report.passed = done and result or { problem = result }, report.passed and done
    if not done then host.print(("%s FAILED: %s"):format(each, result)) end
  end
  return report
end
