-- The case's `source`: the rate at which each conserved variable is made at a point.

---@type weir.Term
return {
  hooks = function(model)
    return model.programs.source and { "source", model.programs.source_rate and "source_rate" }
  end,
}
