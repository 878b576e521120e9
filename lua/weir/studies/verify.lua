-- weir verify: runs experiments, and prints each figure beside the paper's.
local check = require "weir.check"

local experiments = {}
for _, module in ipairs { "experiments", "viscous", "refined", "magnetised", "relativistic", "shallow", "stiff" } do
  for _, experiment in ipairs(require("weir.studies." .. module)) do table.insert(experiments, experiment) end
end

---What src/run/study.c offers.
---@class weir.Host
---@field start fun(case: string, settings: string[], place: integer?)
---@field time fun(steps: integer, place: integer): number
---@field sample fun(): number
---@field describe fun(): table
---@field finish fun(): table?, string?
---@field measures_at fun(time: number): table
---@field nodes fun(): { x: number, y: number, weight: number, value: number }[]
---@field measure fun(): table
---@field record fun(list: table[]): string?
---@field about fun(): { version: string, device: table, clblast: boolean, settings: string[] }
---@field print fun(line: string)

local limiters = { "nodal", "newton", "certified" }
local LINE = "%-44s %10s %11s %11s %11s  %s"

---@class weir.Study
---@field host weir.Host
---@field quick boolean
---@field name string
---@field report { passed: boolean, figures: table[] }
local Study = {}
Study.__index = Study

---@param case string
---@param settings string the --set values, apart by spaces
function Study:start(case, settings)
  local list = {}
  for word in settings:gmatch("%S+") do list[#list + 1] = word end
  self.host.start(case, list)
end

---Runs a case with each limiter. A result is the summary, or holds just `error`.
---@param case string
---@param settings string the --set values, apart by spaces
---@param measure (fun(summary: table, before: table[], after: table[]))? adds figures from the nodes
---@param only string[]? the limiters to run
---@return table<string, table>
function Study:compare(case, settings, measure, only)
  local results = {}
  for _, limiter in ipairs(only or limiters) do
    self:start(case, ("limiter.method=%s %s"):format(limiter, settings))
    local before = measure and self.host.nodes() --[[@as table[] ]]
    local summary, problem = self.host.finish()
    if summary and measure then measure(summary, before, self.host.nodes()) end
    results[limiter] = summary or { error = problem }
  end
  return results
end

---Prints one figure for each limiter, and judges them.
---@param label string
---@param paper number?
---@param results table<string, table>
---@param pick fun(summary: table): number
---@param demand string?
---@param holds (fun(values: table<string, number>): boolean)?
function Study:figure(label, paper, results, pick, demand, holds)
  local values, shown = {}, {}
  for i, limiter in ipairs(limiters) do
    local result = results[limiter]
    -- A run that failed gives NaN, which meets no demand.
    values[limiter] = result and not result.error and pick(result) or 0 / 0
    shown[i] = not result and "" or result.error and "failed" or ("%.4g"):format(values[limiter])
  end
  local passed = not holds or holds(values)
  self.report.passed = self.report.passed and passed
  self.host.print(LINE:format("  " .. label, paper and ("%.4g"):format(paper) or "", shown[1], shown[2], shown[3],
    demand and (passed and "ok: " or "MISSED: ") .. demand or ""))
  values.experiment, values.figure, values.paper, values.demand, values.passed = self.name, label, paper, demand, passed
  table.insert(self.report.figures, values)
end

---@param host weir.Host
---@param name string?
---@param quick boolean
---@return table?, string?
return function(host, name, quick)
  local study, names = setmetatable({ host = host, quick = quick, report = { passed = true, figures = {} } }, Study), {}
  for i, experiment in ipairs(experiments) do
    names[i] = experiment.name
    if not name or name == experiment.name then
      study.name = experiment.name
      host.print(LINE:format(experiment.name, "paper", limiters[1], limiters[2], limiters[3], ""))
      experiment.run(study)
    end
  end
  if study.name then return study.report end
  return nil, ("there is no experiment '%s'%s"):format(name, check.hint(name, names))
end
