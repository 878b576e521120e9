-- The divergence of the system's flux. lua/weir/model.lua traces it, since set-up needs it too.

---@type weir.Term
return {
  hooks = function() return { "flux", "riemann", "wavespeed" } end,
  linear = function(model) return model.linear end,
}
