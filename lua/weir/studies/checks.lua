-- Checks that the experiments on default settings share.
local checks = {}

local ONLY = { "certified" }
checks.ONLY = ONLY

---@param study weir.Study
---@param label string
---@param results table
---@param pick fun(summary: table): number
---@param target number
---@param share number
function checks.near(study, label, results, pick, target, share)
  study:figure(label, target, results, pick, ("within %g%%"):format(100 * share),
    function(v) return math.abs(v.certified / target - 1) <= share end)
end

---Runs a case on n and 2n cubes a side. The rate is the least of any variable that is not listed as `constant`.
---@param study weir.Study
---@param case string
---@param settings string
---@param order integer
---@param n integer
---@param constant table<string, true>?
function checks.rate(study, case, settings, order, n, constant)
  local function run(cubes)
    return study:compare(case, ("%s order=%d n=%d"):format(settings, order, cubes), nil, ONLY)
  end
  local coarse = run(n).certified
  local function rate(summary)
    local least = coarse.errors and math.huge or 0 / 0
    for name, errors in pairs(coarse.errors or {}) do
      if not (constant and constant[name]) then
        least = math.min(least, math.log(errors.l2 / summary.errors[name].l2, 2))
      end
    end
    return least
  end
  study:figure(("%s%sorder %d: L2 rate"):format(settings, settings ~= "" and ", " or "", order), nil, run(2 * n), rate,
    ("at least %.1f"):format(order + 0.5), function(v) return v.certified >= order + 0.5 end)
end

---From order 4 up, the default method's error in time would hide the rate in space.
---@param order integer
---@return string settings
function checks.fine_steps(order)
  return order >= 4 and " time.method=ssprk104" or ""
end

---Runs a case, and keeps some of its measures at equal intervals.
---@param study weir.Study
---@param case string
---@param settings string
---@param span { from: number, to: number, every: number }
---@param pick fun(measures: table): any
---@return any[]
function checks.follow(study, case, settings, span, pick)
  study:start(case, settings)
  local samples = {}
  for k = 0, math.floor((span.to - span.from) / span.every + 0.5) do
    samples[k + 1] = pick(study.host.measures_at(span.from + k * span.every))
  end
  return samples
end

---@param study weir.Study
---@param label string
---@param value number
---@param target number
---@param share number
function checks.value(study, label, value, target, share)
  checks.near(study, label, { certified = {} }, function() return value end, target, share)
end

---A stretch of a 1D solution on which some variables are constant.
---@alias weir.Plateau { from: number, to: number, values: table<string, number> }

---Runs a case. On each plateau, every variable's mean distance from its value must be within a share of that.
---@param study weir.Study
---@param case string
---@param settings string
---@param plateaus weir.Plateau[]
---@param share number
function checks.plateaus(study, case, settings, plateaus, share)
  local gap = "gap%d%s=function(q,_,x)return(math.abs(q.%s/(%g)-1)/%g"
    .. "*math.max(0,math.min(1,1e9*(%g-math.abs(x[1]-%g)))))end"
  local integrals = {}
  for k, plateau in ipairs(plateaus) do
    local width = plateau.to - plateau.from
    for name, value in pairs(plateau.values) do
      table.insert(integrals, gap:format(k, name, name, value, width, width / 2, plateau.from + width / 2))
    end
  end
  local results = study:compare(case, ("%s output.integrals={%s}"):format(settings, table.concat(integrals, ",")), nil,
    ONLY)
  for k, plateau in ipairs(plateaus) do
    local function worst(summary)
      local most = 0
      for name in pairs(plateau.values) do most = math.max(most, summary.integrals["gap" .. k .. name]) end
      return most
    end
    study:figure(("%s plateau from %g to %g"):format(settings, plateau.from, plateau.to), nil, results, worst,
      ("off by at most %g"):format(share), function(v) return v.certified <= share end)
  end
end

---Runs a case, in which these constraints must be positive at every sample.
---@param study weir.Study
---@param case string
---@param settings string
---@param constraints string[]
---@return table results
function checks.positive(study, case, settings, constraints)
  local results = study:compare(case, settings, nil, ONLY)
  for _, constraint in ipairs(constraints) do
    study:figure(("%s: least %s"):format(settings:match("^%S*%s?%S*"), constraint), nil, results,
      function(s) return s.bounds[constraint].min end, "positive", function(v) return v.certified > 0 end)
  end
  return results
end

return checks
