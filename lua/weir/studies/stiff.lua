-- The experiment with a stiff source: see docs/terms.md.
local checks = require "weir.studies.checks"

---@param study weir.Study
local function relaxation(study)
  local function run(settings) return study:compare("relaxation", settings, nil, checks.ONLY) end
  local free = run("rate=0").certified
  for _, rate in ipairs(study.quick and { 1e6 } or { 1e6, 1e12 }) do
    local results = run(("rate=%g"):format(rate))
    study:figure(("rate %g: steps over those with none"):format(rate), nil, results,
      function(s) return s.steps / free.steps end, "1", function(v) return v.certified == 1 end)
    study:figure("L1 distance from Burgers' solution", nil, results, function(s) return s.errors.u.l1 end,
      "at most 1e-5", function(v) return v.certified <= 1e-5 end)
  end
  checks.rate(study, "relaxation", "rate=1e12", 2, 80)
end

return { { name = "relaxation", run = relaxation } }
