-- Riemann solvers for a magnetised gas.
local plasma = require "weir.systems.plasma"
local riemann = require "weir.riemann"
local weir = require "weir"

local dot, where, sum, times = weir.dot, weir.where, plasma.sum, plasma.times

local solvers = {}

---Speeds on either side of all the waves, and of 0. The jump in B widens them, so that the state between them has a
---positive pressure (Wu and Shu 2019).
---@param left weir.Plasma
---@param right weir.Plasma
---@param n weir.Vector
---@return weir.Value slow
---@return weir.Value fast
function solvers.wave_bounds(left, right, n)
  local roots, jump = math.sqrt(left.rho) + math.sqrt(right.rho), sum(right.B, -1, left.B)
  local mean = (math.sqrt(left.rho) * dot(n, left.velocity) + math.sqrt(right.rho) * dot(n, right.velocity)) / roots
  local function reach(flow, sign)
    return math.max(sign * dot(n, flow.velocity), sign * mean) + plasma.fast_speed(flow, n)
  end
  local extra = math.sqrt(dot(jump, jump)) / roots
  return -math.max(0, math.max(reach(left, -1), reach(right, -1)) + extra),
    math.max(0, math.max(reach(left, 1), reach(right, 1)) + extra)
end

---One side of HLLD's fan.
---@class weir.FanSide: weir.Plasma
---@field wave weir.Value the speed of its fast wave
---@field normal weir.Value its velocity along n
---@field swept weir.Value the mass that its fast wave sweeps up in unit time

---The state behind a side's fast wave.
---@param side weir.FanSide
---@param n weir.Vector
---@param crossing weir.Value B along n
---@param contact weir.Value its speed
---@return { rho: weir.Value, velocity: weir.Vector, B: weir.Vector, energy: weir.Value }
local function star_state(side, n, crossing, contact)
  local total, lead, gap = side.p + side.magnetic, contact - side.normal, side.wave - contact
  local inside = total + side.swept * lead
  local divisor, tangential = side.swept * gap - crossing ^ 2, sum(side.B, -crossing, n)
  -- It vanishes where the fast and Alfven waves are one, and there is then no tangential field to change.
  local turn = where(weir.gt(math.abs(divisor), 1e-5 * crossing ^ 2), lead / divisor, 0)
  local velocity = sum(sum(side.velocity, lead, n), -crossing * turn, tangential)
  local B = sum(side.B, side.swept * turn, tangential)
  local work = inside * contact - total * side.normal + crossing * (dot(side.velocity, side.B) - dot(velocity, B))
  return {
    rho = side.swept / gap, velocity = velocity, B = B, energy = ((side.wave - side.normal) * side.energy + work) / gap,
  }
end

---The flux of Miyoshi and Kusano (2005), which keeps the contact and the Alfven waves. Both sides must have the same B
---along n.
---@param left weir.Plasma
---@param right weir.Plasma
---@param n weir.Vector
---@param crossing weir.Value that B
---@return weir.Value[] flux
---@return weir.Condition sound its states have positive densities and pressures
local function hlld(left, right, n, crossing)
  local l, r = left --[[@as weir.FanSide]], right --[[@as weir.FanSide]]
  l.normal, r.normal = dot(n, l.velocity), dot(n, r.velocity)
  local speed = math.max(plasma.fast_speed(l, n), plasma.fast_speed(r, n))
  l.wave, r.wave = math.min(l.normal, r.normal) - speed, math.max(l.normal, r.normal) + speed
  l.swept, r.swept = l.rho * (l.wave - l.normal), r.rho * (r.wave - r.normal)
  local contact = (r.p + r.magnetic - l.p - l.magnetic + l.swept * l.normal - r.swept * r.normal) / (l.swept - r.swept)
  local a, b = star_state(l, n, crossing, contact), star_state(r, n, crossing, contact)
  local sign, root_a, root_b = where(weir.lt(crossing, 0), -1, 1), math.sqrt(a.rho), math.sqrt(b.rho)
  local inverse = 1 / (root_a + root_b)
  local velocity = times(inverse, sum(sum(times(root_a, a.velocity), root_b, b.velocity), sign, sum(b.B, -1, a.B)))
  local B = times(inverse,
    sum(sum(times(root_a, b.B), root_b, a.B), sign * root_a * root_b, sum(b.velocity, -1, a.velocity)))
  ---@param direction integer -1 on the left and 1 on the right
  local function from_side(side, star, root, direction)
    local function crossed(wave) return direction * math.max(direction * wave, 0) end
    local outer = plasma.join(side.rho, side.momentum, side.energy, side.B)
    local middle = plasma.join(star.rho, times(star.rho, star.velocity), star.energy, star.B)
    local energy = star.energy + direction * sign * root * (dot(star.velocity, star.B) - dot(velocity, B))
    local inner = plasma.join(star.rho, times(star.rho, velocity), energy, B)
    local flux = sum(plasma.flux(side, n), crossed(side.wave), sum(middle, -1, outer))
    return sum(flux, crossed(contact + direction * math.abs(crossing) / root), sum(inner, -1, middle)),
      weir.both(weir.gt(star.rho, 0), weir.gt(plasma.flow(side.gamma, middle).p, 0))
  end
  local from_left, left_sound = from_side(l, a, root_a, -1)
  local from_right, right_sound = from_side(r, b, root_b, 1)
  return where(weir.ge(contact, 0), from_left, from_right), weir.both(left_sound, right_sound)
end

---@param gamma number
---@return table<string, weir.Riemann>
function solvers.for_gamma(gamma)
  local function flux(q, n) return plasma.flux(plasma.flow(gamma, q), n) end
  local function bounds(left, right, n)
    return solvers.wave_bounds(plasma.flow(gamma, left), plasma.flow(gamma, right), n)
  end
  local hll = riemann.hll_between(flux, bounds)
  return {
    hll = hll,
    rusanov = riemann.hll_between(flux, function(...)
      local slow, fast = bounds(...)
      return -math.max(-slow, fast), math.max(-slow, fast)
    end),
    -- It is given the mean of the two sides' B along n, whose own flux is HLL's. It turns into HLL as the energy in
    -- that jump nears a tenth of the pressure, and wherever its own states are not sound.
    hlld = function(left, right, n, x)
      local l, r, damped = plasma.flow(gamma, left), plasma.flow(gamma, right), hll(left, right, n, x, 0)
      local jump, crossing = dot(n, r.B) - dot(n, l.B), (dot(n, l.B) + dot(n, r.B)) / 2
      local share = math.min(1, 10 * math.abs(jump) * math.sqrt(l.magnetic + r.magnetic) / math.min(l.p, r.p))
      for _, side in ipairs { l, r } do
        side.B = sum(side.B, crossing - dot(n, side.B), n)
        local magnetic = 0.5 * dot(side.B, side.B)
        side.energy, side.magnetic = side.energy + (magnetic - side.magnetic), magnetic
      end
      local sharp, sound = hlld(l, r, n, crossing)
      local along = dot(n, { table.unpack(damped, 6, 8) })
      sharp = sum(sharp, 1, plasma.join(0, { 0, 0, 0 }, crossing * along, times(along, n)))
      return where(sound, sum(sharp, share, sum(damped, -1, sharp)), damped)
    end,
  }
end

return solvers
