-- The fields that passes read and write. Kernel arguments, buffers, the memory that a run needs and the exchange
-- between ranks all follow from these declarations.

---Where a field has its values, and what a pass is given:
---@alias weir.FieldPlace
---| "node"    # `width` at each node, in one buffer for the whole mesh; a pass gets its own block's
---| "cell"    # `width` for each cell; a pass gets its own block's
---| "face"    # one for each face of each block; a pass gets its own block's
---| "batch"   # `width` for each cell, in an order of its own; a pass gets those of all cells of its batch
---| "list"    # the numbers of some blocks of the batch: see `enlist` in templates/terms/report.cl
---| "group"   # `width` for each work-group, as scratch; a pass gets its own group's
---| "mortar"  # `width` at each point of each side of each hanging face; a pass gets all of it
---| "table"   # whatever the host sends; a pass gets all of it
---| "private" # a variable of the work-item, which lasts as long as the kernel
---| "local"   # a variable of the work-group, likewise

---@class weir.FieldDeclaration
---@field name string
---@field place weir.FieldPlace
---@field type string of its entries in OpenCL
---@field width integer? the reals in a lane; for a private or local field, the length of its array
---@field register "base"|"from"|"to"? for a state: which of the stage's registers holds it
---@field set_up boolean? the kernel calls `@set_up_<name>` on it once
---@field kernel string? on the mortars: the name of the kernel that fills it,
---@field template string? its template in templates/mortars/,
---@field from string? and any node field that it reads besides the state
---@field of_a_term boolean? set when a term adds it, unless
---@field from_host boolean? the host fills it in

---@param recipe weir.Recipe
---@param kind weir.Kind
---@return weir.FieldDeclaration[]
return function(recipe, kind)
  local variables, gpu = #recipe.model.variables, recipe.schedule == "gpu"
  local values, first = kind.nodes * variables, kind.factors[1]
  local bounded = #recipe.model.local_bounds
  local integrands = recipe.model.integrands and recipe.model.integrands.count or 0
  local averages, diffusion = #recipe.model.averages, recipe.model.diffusion
  local function own(type) return kind.prefix .. type end -- each kind of cell has its own
  local function on_mortars(kernel, template, width, from)
    return {
      name = "mortar_" .. kernel, place = "mortar", type = "real", width = width,
      kernel = kernel, template = template, from = from,
    }
  end
  return {
    -- The three states of a Runge-Kutta stage: u[base], u[i - 1] and u[i].
    { name = "base", place = "node", type = "vreal", width = variables, register = "base" },
    { name = "state", place = "node", type = "vreal", width = variables, register = "from" },
    { name = "next", place = "node", type = "vreal", width = variables, register = "to" },
    -- The sum of the sources. On the gpu schedule it must last until the subcells' kernel.
    { name = "gain", place = gpu and "node" or "private", type = "vreal", width = gpu and variables or values },

    -- The diffusive fluxes along all the axes, and then the cell's inverse width: see templates/terms/diffusion.cl.
    { name = "diffusion", place = "node", type = "vreal", width = diffusion and diffusion.entries + 1 or 0 },

    { name = "geometry", place = "cell", type = own "geometry", width = kind.geometry_size },
    { name = "alpha", place = "cell", type = "vreal", width = 1 }, -- how far the limiter squeezed the cell
    { name = "blend", place = "cell", type = "vreal", width = 1 }, -- the subcells' share in it
    -- The shock indicator's greatest jump across one of its faces.
    { name = "jump", place = gpu and "cell" or "private", type = "vreal", width = 1 },

    { name = "cell_step", place = "cell", type = "vreal", width = 1 }, -- in a steady run

    -- Each variable's local bounds, and the extremes from which they are found, within 0, 1 and 2 faces of the cell.
    { name = "local_bounds", place = "cell", type = "vreal", width = 2 * bounded },
    { name = "extremes1", place = "node", type = "vreal", width = 4 * bounded },
    { name = "extremes2", place = "node", type = "vreal", width = 4 * bounded },
    { name = "extremes3", place = "node", type = "vreal", width = 4 * bounded },

    -- What lies beyond each face: see kernels/shared.h.
    { name = "links", place = "face", type = "wr_face_link" },
    { name = "records", place = "table", type = "int" },
    { name = "node_lists", place = "table", type = "int" },
    { name = "rotations", place = "table", type = "real" },
    { name = "constants", place = "table", type = "run_constants" },

    -- What each side takes from a hanging face: the flux and the shock indicator's jump; the jump in the potentials;
    -- the extremes.
    on_mortars("fluxes", "fluxes", variables + 1, diffusion and "diffusion"),
    on_mortars("jumps", "jumps", diffusion and diffusion.potentials or 0),
    on_mortars("extremes1", "extremes", 4 * bounded, "extremes1"),
    on_mortars("extremes2", "extremes", 4 * bounded, "extremes2"),
    on_mortars("extremes3", "extremes", 4 * bounded, "extremes3"),

    { name = "report", place = "private", type = "work_report" },

    -- Of the cpu schedule: the fluxes out through the faces; each variable's range over `next`; fluxes kept for a later
    -- block; operators' entries.
    { name = "face_fluxes", place = "private", type = own "face_fluxes" },
    { name = "range", place = "private", type = "nodal_range" },
    { name = "kept_fluxes", place = "private", type = own "kept_flux", width = kind.kept_fluxes },
    { name = "operators", place = "private", type = own "operators", set_up = true },

    -- Of the gpu schedule: a copy of the group's cells; the greatest jump that a work-item has seen; whether the cell
    -- needs no more work; 1 if a suspect cell may be out of bounds; what the shock sensor found; the stacks
    -- of the limiter's search.
    { name = "tile", place = "local", type = own "tile" },
    { name = "own_jump", place = "private", type = "real" },
    { name = "settled", place = "private", type = "bool" },
    { name = "doubt", place = "cell", type = "vreal", width = 1 },
    { name = "roughness", place = "cell", type = "vreal", width = 1 },
    { name = "stack", place = "group", type = "real", width = (values + 1) * kind.search_depth * kind.cells_per_group },
    -- The cells that need the shock sensor, the subcells and the limiter.
    { name = "suspect_cells", place = "list", type = "int" },
    { name = "rough_cells", place = "list", type = "int" },
    { name = "unsure_cells", place = "list", type = "int" },

    -- Of the observers: the state before the last step; each cell's integrals, and the geometry for them; the means
    -- and variances, and what a single cannot hold of them.
    { name = "previous", place = "node", type = "vreal", width = variables, register = "to" },
    { name = "cell_integrals", place = "cell", type = "vreal", width = integrands },
    { name = "rule_geometry", place = "cell", type = "vreal", width = kind.rule_points * kind.rule_geometry.size },
    { name = "averages", place = "node", type = "vreal", width = averages },
    { name = "average_rests", place = "node", type = "vreal", width = averages },
    -- The blocks that have a face whose force is wanted, once for each such face; those faces; their forces.
    { name = "force_blocks", place = "table", type = "int" },
    { name = "force_faces", place = "table", type = "int" },
    { name = "face_forces", place = "table", type = "vreal" },
    -- One over the size of each variable, and each cell's part in the residual.
    { name = "inverse_scales", place = "table", type = "real" },
    { name = "cell_residuals", place = "cell", type = "vreal", width = variables + 2 },

    -- The input and the result of a product by CLBlast, as [row][block][slice][variable].
    { name = "operands", place = "batch", type = "vreal", width = values // first.nodes * first.columns },
    { name = "products", place = "batch", type = "vreal", width = values },
  }
end
