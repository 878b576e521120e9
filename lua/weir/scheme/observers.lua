-- The observers: kernels that measure the state between two steps, and leave it alone. The host launches each by name.
-- To their passes, `state` is the present one, and `previous` that from before the last step.
local find_diffusion = require("weir.scheme.passes").find_diffusion
local present = require("weir.scheme.tables").present

---@param recipe weir.Recipe
---@param kind weir.Kind
---@return weir.Pass[]
return function(recipe, kind)
  local model, gpu, passes = recipe.model, recipe.schedule == "gpu", {}

  ---@param name string of the kernel
  ---@param pass weir.Pass
  ---@param tiled boolean? on the gpu schedule it reads the state from the tile
  local function observer(name, pass, tiled)
    local first = gpu and tiled and { name = "load_tile", reads = { "state" }, writes = { "tile" } } or pass
    first.kernel, first.over, first.observer = name, pass.over, true
    table.insert(passes, first)
    if first == pass then return end
    if pass.writes[#pass.writes] ~= "tile" then table.insert(pass.writes, "tile") end
    table.insert(passes, pass)
  end

  if model.integrands then
    observer("integrals", {
      name = "integrate", reads = present("state", "geometry", "constants", kind.curved and "rule_geometry"),
      writes = { "cell_integrals" },
    }, true)
  end
  if model.momentum then
    if model.diffusion then observer("diffusion", find_diffusion(recipe), true) end
    observer("forces", {
      name = "find_forces", over = "force_blocks",
      reads = present("state", "geometry", "constants", "links", "records", "force_faces",
        model.diffusion and "diffusion"),
      writes = { "face_forces" },
    }, true)
  end
  if model.averaged then
    observer("averages", {
      name = "average", when = "averaging", reads = { "previous", "state", "geometry", "constants" },
      writes = present("averages", recipe.single and "average_rests"),
    })
  end
  if model.steady then
    observer("residual", {
      name = "find_residual", reads = { "previous", "state", "geometry", "cell_step", "inverse_scales" },
      writes = { "cell_residuals", "averages" },
    })
  end
  return passes
end
