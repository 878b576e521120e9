-- The experiments on refined meshes, and what Weir must reach in each.
local checks = require "weir.studies.checks"

local ONLY = checks.ONLY

---The order of accuracy through hanging faces.
---@param study weir.Study
local function hanging(study)
  local rows = {
    { "vortex", "shape=quad", 3, 16, quick = true }, { "vortex", "shape=tri", 3, 32 },
    { "vortex", "shape=quad", 2, 16 }, { "vortex", "shape=tri", 2, 16 },
    { "manufactured", "shape=quad curved=true", 3, 4, quick = true }, { "manufactured", "shape=tri curved=true", 2, 6 },
    { "manufactured", "shape=line", 3, 8 }, { "manufactured", "shape=hex curved=true", 2, 4 },
    { "manufactured", "shape=prism curved=true", 2, 2 }, { "manufactured", "shape=tet curved=true", 2, 2 },
  }
  for _, row in ipairs(rows) do
    if row.quick or not study.quick then checks.rate(study, row[1], "hanging=true " .. row[2], row[3], row[4]) end
  end
end

---Sedov's blast on an adaptive mesh, against the uniform one of its finest cells. A quadrant stands for the whole.
---@param study weir.Study
local function adaptive(study)
  local n, levels = study.quick and 12 or 32, study.quick and 2 or 3
  -- Later, a node of the uniform run reaches the floor of the density, and its step collapses.
  local common = study.quick and "corner=true time.stop=0.25" or "corner=true time.stop=0.95"
  local uniform = study:compare("sedov", ("%s n=%d"):format(common, n << levels), nil, ONLY).certified
  local results = study:compare("sedov", ("%s n=%d levels=%d"):format(common, n, levels), nil, ONLY)
  local function busy(summary) return summary.seconds.stepping + (summary.seconds.adapting or 0) end
  ---Times are judged only at the full size.
  local function figure(label, pick, most)
    study:figure(label, nil, results, function(s) return uniform.error and 0 / 0 or pick(s) end,
      most and ("at most %g"):format(most), most and function(v) return v.certified <= most end)
  end
  figure("L1 density error, over the uniform's", function(s) return s.errors.rho.l1 / uniform.errors.rho.l1 end, 1.1)
  figure("most cells, likewise", function(s) return s.adapt.most_cells / uniform.cells end)
  figure("time, likewise", function(s) return busy(s) / busy(uniform) end, not study.quick and 0.25 or nil)
  figure("share of it spent adapting", function(s) return s.seconds.adapting / busy(s) end,
    not study.quick and 0.15 or nil)
end

return {
  { name = "hanging", run = hanging },
  { name = "adaptive", run = adaptive },
}
