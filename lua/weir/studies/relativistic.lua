-- The experiments with relativistic gas. docs/relativistic.md gives their sources.
local checks = require "weir.studies.checks"

---@param study weir.Study
local function wave(study)
  for _, shape in ipairs(study.quick and { "line" } or { "line", "quad", "tri" }) do
    for order = study.quick and 3 or 2, study.quick and 3 or 4 do
      checks.rate(study, "relativistic_wave", "shape=" .. shape .. checks.fine_steps(order), order,
        shape == "tri" and 12 or 16)
    end
  end
end

---Each window is the middle half of a plateau of the exact solution.
---@param study weir.Study
local function tube(study)
  checks.plateaus(study, "relativistic_tube", "problem=1", {
    { from = 0.62, to = 0.73, values = { rho = 2.6393, u = 0.71402, p = 1.4479 } },
    { from = 0.7975, to = 0.82, values = { rho = 5.0708, u = 0.71402, p = 1.4479 } },
  }, 0.01)
  checks.plateaus(study, "relativistic_tube", "problem=2", {
    { from = 0.795, to = 0.855, values = { rho = 0.091552, u = 0.96041, p = 18.597 } },
  }, 0.01)
end

---@param study weir.Study
local function jet(study)
  for _, settings in ipairs(study.quick and { "shape=tri n=10 time.stop=5" } or { "shape=quad", "shape=tri n=20" }) do
    checks.positive(study, "relativistic_jet", settings, { "density", "energy" })
  end
end

return {
  { name = "relativistic_wave", run = wave },
  { name = "relativistic_tube", run = tube },
  { name = "relativistic_jet", run = jet },
}
