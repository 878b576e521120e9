-- The passes of a stage, in order, with the fields that each reads and writes. A pass is the function `@<name>` of a
-- template, and it can reach no field but these.
local present = require("weir.scheme.tables").present

---@class weir.Pass
---@field name string
---@field reads string[]
---@field across string[]? node fields that it reads in neighbouring cells too; it gets each whole, as `all_<name>`
---@field writes string[] it may read these as well
---@field when "advancing"|"combining"|"finding_rates"|"starting"|"limiting_diffusivity"|"averaging"|"relaxing"?
---its stages; by default all
---@field kernel string? it starts a kernel of this name, rather than joining that of the pass before
---@field over string? that kernel goes over the blocks in this list, and not over all
---@field observer boolean? that kernel is no part of a stage: see observers.lua
---@field alias string? another name by which a term's pass can go before it
---@field library boolean? CLBlast runs it, between two kernels
---@field before string? for a term's own pass: the pass that it goes in front of; by default the scheme's first
---@field cpu { reads: string[]?, writes: string[]? }? for a term's own pass: more fields, on that schedule alone
---@field gpu { reads: string[]?, writes: string[]? }? likewise
---@field steady { reads: string[]?, writes: string[]? }? likewise, in a steady run

local passes = {}

---@param recipe weir.Recipe
---@return "diffusion"|false field if the case has it
local function diffusion_of(recipe)
  return recipe.model.diffusion ~= nil and not recipe.limit_only and "diffusion"
end

---@param recipe weir.Recipe
---@param name string
---@return string|false field on the mortars, if the mesh may have hanging faces
local function on_mortars(recipe, name)
  return #recipe.mortars > 0 and "mortar_" .. name
end

---Whether a stage has the pass of templates/limiter/diffusivity.cl.
---@param recipe weir.Recipe
---@return boolean
function passes.limits_diffusivity(recipe)
  local model = recipe.model
  return diffusion_of(recipe) and model.diffusion.varies and recipe.limiter ~= "none" and #model.constraints > 0
end

---Whether a step has stages for a stiff source.
---@param recipe weir.Recipe
---@return boolean
function passes.relaxes(recipe)
  return recipe.model.stiff ~= nil and not recipe.limit_only
end

---The pass that finds the diffusive fluxes at the nodes. On the gpu schedule it follows `load_tile`.
---@param recipe weir.Recipe
---@return weir.Pass
function passes.find_diffusion(recipe)
  return {
    name = "find_diffusion",
    reads = present("state", "geometry", "constants", "links", "records", "node_lists", "rotations",
      on_mortars(recipe, "jumps")),
    across = { "state" },
    writes = present("diffusion", recipe.schedule == "gpu" and "tile"),
  }
end

---The pass that takes in the extremes one face further from each cell. The last one finds the local bounds.
---@param recipe weir.Recipe
---@param step integer from 1
---@return weir.Pass|false
local function widen_extremes(recipe, step)
  local model = recipe.model
  local hops = math.max(model.dimension, 2)
  local last, known = step == hops, "extremes" .. step
  return #model.local_bounds > 0 and step <= hops and {
    name = last and "find_local_bounds" or "widen_extremes" .. step,
    reads = present(known, last and "base", "links", "records", "node_lists", on_mortars(recipe, known)),
    across = { known },
    writes = { last and "local_bounds" or "extremes" .. step + 1 },
  }
end

---@param recipe weir.Recipe
---@param gain "gain"|false
---@param local_bounds "local_bounds"|false
---@param rates weir.Pass|false
---@return weir.Pass|false ...
local function finish_on_cpu(recipe, gain, local_bounds, rates)
  local jump, step = recipe.shock_capturing == "blend" and "jump", recipe.model.steady and "cell_step"
  return recipe.shock_capturing ~= "none" and {
    name = "capture_shocks", when = "advancing",
    reads = present("base", "state", "geometry", "constants", "face_fluxes", gain, jump, step, diffusion_of(recipe)),
    writes = { "next", "blend", "range", "report" },
  }, passes.limits_diffusivity(recipe) and {
    name = "limit_diffusivity", when = "limiting_diffusivity", reads = { "geometry" }, writes = { "next", "range" },
  }, {
    name = "limit", reads = present("geometry", "constants", local_bounds, "range"),
    writes = { "next", "alpha", "report" },
  }, rates
end

---Most cells are settled by `screen`. It lists the others, for kernels of their own.
---@param recipe weir.Recipe
---@param gain "gain"|false
---@param local_bounds "local_bounds"|false
---@param rates weir.Pass|false
---@return weir.Pass|false ...
local function finish_on_gpu(recipe, gain, local_bounds, rates)
  local blend, switch = recipe.shock_capturing == "blend", recipe.shock_capturing == "switch"
  local step, stiff = recipe.model.steady and "cell_step", passes.limits_diffusivity(recipe)
  return {
    name = "screen", alias = (blend or switch) and "capture_shocks" or nil,
    reads = present("next", "constants", local_bounds, blend and "own_jump", stiff and "geometry"),
    writes = present("tile", "alpha", "blend", "settled", blend and "jump", blend and "doubt",
      blend and "suspect_cells", switch and "rough_cells", "unsure_cells", "report"),
  }, rates, blend and {
    name = "sense_shocks", kernel = "sensor", over = "suspect_cells",
    reads = present("geometry", "constants", "jump", "doubt", "blend", step),
    writes = { "next", "tile", "roughness", "settled", "rough_cells", "unsure_cells", "report" },
  }, blend and rates, (blend or switch) and {
    name = "blend_subcells", kernel = "subcells", over = "rough_cells",
    reads = present("base", "state", "geometry", "constants", "links", "records", "node_lists", "rotations", gain,
      blend and "roughness", step, diffusion_of(recipe), on_mortars(recipe, "fluxes")),
    across = present("state", diffusion_of(recipe)), writes = { "next", "tile", "blend", "report" },
  }, stiff and {
    name = "limit_diffusivity", when = "limiting_diffusivity", kernel = "limiter", over = "unsure_cells",
    reads = { "geometry" }, writes = { "next", "tile" },
  }, {
    name = "limit", kernel = not stiff and "limiter" or nil, over = not stiff and "unsure_cells" or nil,
    reads = present("geometry", "constants", local_bounds),
    writes = present("next", "alpha", "report", "tile", "settled",
      recipe.limiter == "certified" and recipe.order > 1 and "stack"),
  }, rates
end

---@param recipe weir.Recipe
---@param kind weir.Kind
---@param has_sources boolean
---@return weir.Pass[]
function passes.of_stage(recipe, kind, has_sources)
  local gpu, cpu = recipe.schedule == "gpu", recipe.schedule == "cpu"
  local equations, gain, diffusion = not recipe.limit_only, has_sources and "gain", diffusion_of(recipe)
  local model, local_bounds = recipe.model, #recipe.model.local_bounds > 0 and "local_bounds"

  local load_tile = gpu and { name = "load_tile", reads = { "state" }, writes = { "tile" } }
  local face_fluxes = equations and {
    name = "find_face_fluxes",
    reads = present("state", "geometry", "constants", "links", "records", "node_lists", "rotations", diffusion,
      on_mortars(recipe, "fluxes")),
    across = present("state", diffusion),
    writes = gpu and { "tile", "own_jump", "report" }
      or present("face_fluxes", recipe.shock_capturing == "blend" and "jump", "kept_fluxes", "report"),
  }
  -- With CLBlast, a first kernel writes the operands of the dense operator, and the update takes their product.
  local export = kind.clblast and {
    name = "export_operands", when = "advancing",
    reads = present("state", "geometry", "constants", cpu and "face_fluxes", diffusion),
    writes = present("operands", gpu and "tile"),
  }
  local multiply = kind.clblast and {
    name = "multiply", library = true, reads = { "operands" }, writes = { "products" },
  }
  local rates = equations and {
    name = "find_rates", when = "finding_rates", reads = present("next", "geometry", "constants", gpu and "settled"),
    writes = present("report", gpu and "tile"),
  }
  return present(
    local_bounds and {
      name = "find_extremes", reads = { "state", "geometry", "constants", "links", "records", "node_lists" },
      across = { "state" }, writes = present("extremes1", gpu and "tile"),
    },
    widen_extremes(recipe, 1), widen_extremes(recipe, 2), widen_extremes(recipe, 3),
    diffusion and load_tile, diffusion and passes.find_diffusion(recipe),
    export and load_tile, export and face_fluxes, export, multiply,
    load_tile,
    face_fluxes,
    model.steady and {
      name = "size_step", when = "starting",
      reads = present("state", "geometry", "constants", gpu and "tile", diffusion, diffusion and "links",
        diffusion and "records", diffusion and "node_lists"),
      across = present(diffusion), writes = { "cell_step" },
    },
    gain and {
      name = "find_sources", when = "advancing", reads = { "state", "geometry", "constants" }, writes = { "gain" },
    },
    equations and {
      name = "update", when = "advancing",
      reads = present("base", "state", "geometry", "constants", cpu and "face_fluxes", gain, cpu and "operators",
        multiply and "products", model.steady and "cell_step", diffusion),
      writes = { "next", cpu and "range" or "tile" },
    },
    gain and { name = "total_sources", when = "advancing", reads = { "geometry", "gain" }, writes = { "report" } },
    {
      name = "combine", when = "combining",
      reads = { "base", "state" }, writes = cpu and { "next", "blend", "range" } or { "next", "tile" },
    },
    passes.relaxes(recipe) and {
      name = "relax", when = "relaxing",
      reads = present("base", "state", "geometry", "constants", model.steady and "cell_step"),
      writes = { "next", cpu and "range" or "tile", "report" },
    },
    (gpu and finish_on_gpu or finish_on_cpu)(recipe, gain, local_bounds, rates)
  )
end

return passes
