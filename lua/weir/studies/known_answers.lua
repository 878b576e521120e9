-- weir devices --test: runs cases whose answers are known without the device, and judges them on the host.

---@class weir.KnownAnswer
---@field name string what it tries
---@field case string
---@field settings string[]
---@field stop number
---@field variable string the one that is compared with the exact solution
---@field most_error number in L1: the scheme's own error, with room for round-off in the limiter's choices
---@field conserved string[] variables of which none crosses the boundary
---@field searches boolean? the certified search must have work to do

---Each needs its own kernels, so there are few.
---@type weir.KnownAnswer[]
local answers = {
  {
    name = "a shock tube in 1D", case = "sod", settings = {}, stop = 0.2,
    variable = "rho", most_error = 2.8e-3, conserved = { "rho", "E" },
  },
  {
    name = "the certified search in 2D", case = "rotation", settings = { "n=16" }, stop = 0.25,
    variable = "u", most_error = 4e-2, conserved = { "u" }, searches = true,
  },
  {
    name = "a smooth wave in 3D", case = "density_wave", settings = { "shape=hex", "n=4", "shock_capturing=none" },
    stop = 0.05, variable = "rho", most_error = 3.6e-4, conserved = { "rho", "rho_u", "rho_v", "rho_w", "E" },
  },
}

local MOST_DRIFT = { double = 1e-11, single = 1e-4 }

---False for NaN, and for the nil that stands for a number that was not finite.
---@param value number?
---@param most number
---@return boolean
local function within(value, most)
  return type(value) == "number" and value <= most
end

---@param value number?
---@return string
local function show(value)
  return type(value) == "number" and ("%.3g"):format(value) or "not finite"
end

---@param answer weir.KnownAnswer
---@param summary table
---@return string? what is wrong, if anything
local function judge(answer, summary)
  local distance = summary.errors[answer.variable].l1
  if not within(distance, answer.most_error) then
    return ("the L1 error of %s is %s, and should be at most %g"):format(answer.variable, show(distance),
      answer.most_error)
  end
  for name, bounds in pairs(summary.bounds) do
    if not bounds.held then return ("'%s' is out of bounds"):format(name) end
  end
  for _, name in ipairs(answer.conserved) do
    if not within(summary.drift[name], MOST_DRIFT[summary.precision]) then
      return ("%s is not conserved: its drift is %s"):format(name, show(summary.drift[name]))
    end
  end
  if answer.searches and summary.cells_searched == 0 then return "no cell was searched" end
end

---@param host weir.Host
---@param answer weir.KnownAnswer
---@return table
local function try(host, answer)
  local summary ---@type table?
  local settings = { "time.stop=" .. answer.stop, table.unpack(answer.settings) }
  local started, problem = pcall(host.start, answer.case, settings)
  if started then summary, problem = host.finish() end
  if summary then problem = judge(answer, summary) end
  return {
    name = answer.name, passed = not problem, problem = problem,
    error = summary and summary.errors[answer.variable].l1, most_error = answer.most_error,
  }
end

---Stops at the first wrong answer.
---@param host weir.Host
---@param _ string?
---@param quick boolean
---@return table
return function(host, _, quick)
  local report = { passed = true, answers = {} }
  for i, answer in ipairs(answers) do
    host.print(answer.name)
    report.answers[i] = try(host, answer)
    report.passed, report.problem = report.answers[i].passed, report.answers[i].problem
    if quick or not report.passed then break end
  end
  return report
end
