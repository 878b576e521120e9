-- The experiments with shallow water. docs/shallow-water.md gives their sources.
local checks = require "weir.studies.checks"

local ONLY = checks.ONLY

---@param study weir.Study
local function island(study)
  for _, shape in ipairs(study.quick and { "tri" } or { "quad", "tri" }) do
    local results = study:compare("island", ("shape=%s n=%d"):format(shape, study.quick and 8 or 24), nil, ONLY)
    study:figure(shape .. ": greatest velocity", nil, results,
      function(s) return math.max(s.errors.u.linf, s.errors.v.linf) end, "at most 1e-10",
      function(v) return v.certified <= 1e-10 end)
  end
end

---@param study weir.Study
local function thacker(study)
  for _, shape in ipairs(study.quick and { "quad" } or { "quad", "tri" }) do
    local function run(n)
      return study:compare("thacker", ("shape=%s n=%d%s"):format(shape, n, study.quick and " time.stop=0.5" or ""), nil,
        ONLY)
    end
    local n = study.quick and 12 or 20
    local coarse, fine = run(n).certified, run(2 * n)
    study:figure(("%s, n=%d: L1 error in depth"):format(shape, 2 * n), nil, fine, function(s) return s.errors.h.l1 end)
    study:figure("its rate", nil, fine, function(s) return math.log(coarse.errors.h.l1 / s.errors.h.l1, 2) end,
      "at least 1", function(v) return v.certified >= 1 end)
  end
end

---The shore is the last node that is deeper than 1e-4.
---@param study weir.Study
local function run_up(study)
  local function measure(summary, _, nodes)
    summary.run_up = 0
    for _, node in ipairs(nodes) do
      if node.value > 1e-4 then summary.run_up = math.max(summary.run_up, -node.x / 19.85) end
    end
  end
  checks.near(study, "height of the shore at t = 55", study:compare("run_up", "", measure, ONLY),
    function(s) return s.run_up end, 0.0909, 0.05)
end

---A constraint that never binds has the audit follow the velocity.
---@param study weir.Study
local function dam_break(study)
  local front = 2 * math.sqrt(9.81)
  local results = study:compare("dam_break",
    "audit.every_step=true system.constraints={{name='u',value=function(q)return(q.u)end,max=1e6}}", nil, ONLY)
  study:figure("greatest velocity at any step", front, results, function(s) return s.bounds.u.max end,
    "at most 5% more", function(v) return v.certified <= 1.05 * front end)
  study:figure("least velocity", 0, results, function(s) return s.bounds.u.min end, "within 5% of the front's",
    function(v) return v.certified >= -0.05 * front end)
end

return {
  { name = "island", run = island },
  { name = "thacker", run = thacker },
  { name = "run_up", run = run_up },
  { name = "dam_break", run = dam_break },
}
