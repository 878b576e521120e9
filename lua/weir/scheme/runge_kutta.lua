-- Strong-stability-preserving Runge-Kutta methods, as tables. With u[0] the state at the start of a step, stage i is
--
--   u[i] = (1 - share) u[base] + share (u[i - 1] + step dt L(u[i - 1])).
--
-- That is a convex combination of forward Euler steps, so it keeps a cell's mean in bounds whenever they do.
local runge_kutta = {}

---@class weir.Stage
---@field step number the length of its Euler step, over dt; 0 if it only combines two states
---@field share number? by default 1
---@field base integer? an earlier stage, if the share is not 1
---@field implicit number? the length of the stiff source's step, over dt, if that is all that it takes

---@class weir.Method
---@field stages weir.Stage[]
---@field longer number its stable step over that of ssprk3, for upwind DG at orders 1 to 8, rounded down
---@field stable_decay number the greatest dt x k at which it is stable for du/dt = -k u, rounded down

---@type table<string, weir.Method>
runge_kutta.methods = {
  -- Third order in three stages (Shu and Osher 1988).
  ssprk3 = {
    longer = 1, stable_decay = 2.51,
    stages = { { step = 1 }, { step = 1, share = 1 / 4, base = 0 }, { step = 1, share = 2 / 3, base = 0 } },
  },
  -- Third order in four stages (Kraaijevanger 1991).
  ssprk43 = {
    longer = 1.4, stable_decay = 5.14,
    stages = { { step = 1 / 2 }, { step = 1 / 2 }, { step = 1 / 2, share = 1 / 3, base = 0 }, { step = 1 / 2 } },
  },
  -- Fourth order in ten stages (Ketcheson 2008). The fifth row forms the state that the last needs, and the sixth
  -- forms Ketcheson's fifth stage from it.
  ssprk104 = {
    longer = 3.3, stable_decay = 13.9,
    stages = {
      { step = 1 / 6 }, { step = 1 / 6 }, { step = 1 / 6 }, { step = 1 / 6 },
      { step = 1 / 6, share = 9 / 10, base = 0 }, { step = 0, share = 4 / 9, base = 0 },
      { step = 1 / 6 }, { step = 1 / 6 }, { step = 1 / 6 }, { step = 1 / 6 },
      { step = 1 / 6, share = 3 / 5, base = 5 },
    },
  },
}

---By order: the greatest dt x speed / width at which ssprk3 with upwind DG is stable in 1D, from the spectrum of the
---scheme, rounded down.
runge_kutta.stable_courant = { 0.409, 0.209, 0.130, 0.0897, 0.0661, 0.0510, 0.0407, 0.0334 }

---By order: the spectral radius of the scheme for diffusion in 1D, times width^2 / diffusivity, rounded up.
runge_kutta.diffusion_radius = { 22, 77, 196, 420, 799, 1386, 2253, 3477 }

---The share of that radius which a simplex has, with the widths of templates/terms/diffusion_cell.cl. It is fitted to
---the greatest that power iteration found on regular, thin and sliver cells.
---@param dimension integer
---@param order integer
---@return number
function runge_kutta.simplex_diffusion(dimension, order)
  return dimension == 1 and 1 or (dimension == 2 and 0.30 or 0.15) + 0.35 / order
end

---The greatest dt x r at which ssprk3 is stable for a source whose Jacobian has the spectral radius r, whether it
---decays or oscillates.
runge_kutta.stable_source = math.sqrt(3)

-- Registers are the buffers that hold states. The first is never written, so that a step can be tried again.
local START, FINISH, SCRATCH = 0, 1, 2

---A stage as the kernels and the host take it.
---@class weir.StageRow
---@field base integer the register of u[base]
---@field from integer that of u[i - 1]
---@field to integer that of u[i]
---@field share number
---@field step number
---@field time number of u[i - 1], from the start of the step and over dt
---@field weight number of L(u[i - 1]) in the whole step
---@field result number the weight of u[i] in the step's result
---@field implicit number as in weir.Stage, or 0
---@field implicit_weight number of the stiff source in the whole step
---@field lag number by how much, over dt, the stiff source has so far been taken too late

---Stages alternate between two registers, but for those that a later one needs as its base.
---@param stages weir.Stage[]
---@return table<integer, integer> register by stage
---@return integer count
local function assign_registers(stages)
  local register, count = { [0] = START }, SCRATCH + 1
  for _, stage in ipairs(stages) do
    if stage.base and not register[stage.base] then register[stage.base], count = count, count + 1 end
  end
  for i = #stages, 1, -1 do register[i] = register[i] or register[i + 1] == FINISH and SCRATCH or FINISH end
  return register, count
end

---Follows each Euler step by an implicit one. That is a stage of its own, so the limiter comes before and after it.
---@param stages weir.Stage[]
---@return weir.Stage[]
local function with_implicit_steps(stages)
  local all, moved = {}, { [0] = 0 }
  for i, stage in ipairs(stages) do
    table.insert(all, { step = stage.step, share = stage.share, base = moved[stage.base] })
    if stage.step > 0 then table.insert(all, { step = 0, implicit = (stage.share or 1) * stage.step }) end
    moved[i] = #all
  end
  all[#all].base = 0 -- which the correction of the lag reads
  return all
end

---@param name string
---@param stiff boolean? there is a stiff source
---@return weir.StageRow[] rows the first of which only copies the state, so that it can be limited before any step
---@return integer registers
function runge_kutta.rows(name, stiff)
  local stages = runge_kutta.methods[name].stages
  if stiff then stages = with_implicit_steps(stages) end
  local register, count = assign_registers(stages)
  local rows = { { base = START, from = START, to = FINISH, share = 1.0, step = 0.0, time = 0.0, weight = 0.0 } }
  local butcher = { [0] = {} } -- u[i] = u[0] + dt sum over j of butcher[i][j] L(u[j - 1])
  for i, stage in ipairs(stages) do
    local share, base, time = (stage.share or 1) + 0.0, stage.base or i - 1, 0.0
    butcher[i] = { [i] = share * stage.step }
    for j = 1, i - 1 do
      butcher[i][j] = (1 - share) * (butcher[base][j] or 0) + share * butcher[i - 1][j]
      time = time + butcher[i - 1][j]
    end
    rows[i + 1] = {
      base = register[base], from = register[i - 1], to = register[i],
      share = share, step = stage.step + 0.0, time = time,
    }
  end
  for i = 1, #stages do rows[i + 1].weight = butcher[#stages][i] end
  for i, row in ipairs(rows) do row.result = i == #rows and 1.0 or 0.0 end
  for i = #stages, 1, -1 do
    local row, last, base = rows[i + 1], rows[i], rows[(stages[i].base or i - 1) + 1]
    last.result = last.result + row.share * row.result
    base.result = base.result + (1 - row.share) * row.result
  end
  local lag = 0.0
  for i, row in ipairs(rows) do
    row.implicit = i > 1 and stages[i - 1].implicit or 0.0
    row.implicit_weight = row.implicit > 0 and rows[i - 1].weight or 0.0
    if row.implicit > 0 then lag = lag + row.implicit_weight * (row.time - rows[i - 1].time) end
    row.lag = lag
  end
  return rows, count
end

return runge_kutta
