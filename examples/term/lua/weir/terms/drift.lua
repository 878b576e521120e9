-- A new term: every variable drifts at a constant velocity c, and decays at a rate k.
--
--   drift = { velocity = { 1, 0 }, decay = 2 }   adds   div(c q) + k q   to the left-hand side.
local check = require "weir.check"

---@type weir.Term
return {
  keys = {
    drift = {
      check.record {
        velocity = { check.list(check.number, 1, 3), required = true },
        decay = { check.number, default = 0 },
      },
    },
  },
  trace = function(case, system, tracer)
    if case.drift and #case.drift.velocity ~= system.dimension then
      check.fail(check.child(check.root, "drift"), "the drift's velocity needs %d components", system.dimension)
    end
    tracer.model.drift = case.drift
  end,
  hooks = function(model)
    return model.drift and { "flux", "riemann", "wavespeed", "source", "source_rate" }
  end,
}
