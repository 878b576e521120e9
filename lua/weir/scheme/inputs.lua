-- Everything that a template can read. Any other name is an error there, and so is an assignment that is not `local`.
-- src/codegen/describe.c supplies the recipe. Nodes, faces, factors and axes are numbered from 0.
local passes = require "weir.scheme.passes"
local plan = require "weir.scheme.plan"
local runge_kutta = require "weir.scheme.runge_kutta"
local tables = require "weir.scheme.tables"
local terms = require "weir.scheme.terms"

---What the program is specialised on.
---@class weir.Recipe
---@field model table the traced physics: see lua/weir/model.lua
---@field order integer
---@field schedule "cpu"|"gpu"
---@field lanes integer cells in a block
---@field single boolean the precision
---@field time_method string a key of runge_kutta.methods
---@field limiter "certified"|"newton"|"nodal"|"none"
---@field tolerance number of the certified limiter
---@field iterations integer of the newton limiter
---@field shock_capturing "blend"|"switch"|"none"
---@field limit_only boolean the kernels only limit a state, and leave out the equations
---@field rotating boolean some periodic faces rotate vectors
---@field extensions "none"|"attributes"|"builtins"|"assembly" how far beyond plain OpenCL C the driver is known to work
---@field kinds weir.Kind[]
---@field mortars weir.MortarKind[] none unless the mesh may have hanging faces

---Hanging faces of one shape. The templates of the mortars see these names too.
---@class weir.MortarKind
---@field prefix string
---@field points integer of a face
---@field parts integer the fine faces that make up a coarse one
---@field weight number[] of the points
---@field restriction number[][] from the coarse face's points to those of all its parts
---@field projection number[][] the way back

---Cells that share kernels. The templates of a kind see these names too.
---@class weir.Kind
---@field prefix string what @ stands for
---@field noun string
---@field curved boolean the cells' map is not affine, though their edges may be straight
---@field multilinear boolean they are curved, but the corners alone give the map
---@field superparametric boolean the metric follows the map to one degree more than the solution has
---@field aligned boolean each reference axis is the same axis of space
---@field clblast boolean CLBlast applies the first factor's operator
---@field items_per_cell integer on the gpu schedule
---@field cells_per_group integer likewise
---@field tile_room integer likewise: the reals of local memory that a cell has
---@field local_geometry boolean likewise: the cell's geometry is copied to local memory
---@field kept_fluxes integer on the cpu schedule: how many faces' fluxes a work-item can keep for later blocks
---@field search_depth integer patches on the certified limiter's stack
---@field geometry { name: string, shape: integer[] }[] the members of a cell's geometry: see src/codegen/recipe.h
---@field geometry_size integer the reals in them
---@field rule_points integer of the quadrature rule for integrals; 0 if the case has none
---@field rule_x number[][] their reference coordinates
---@field rule_weight number[]
---@field rule_geometry { x: integer, inverse_map: integer, size: integer } see src/codegen/recipe.h
---@field nodes integer
---@field factors weir.Factor[]
---@field faces weir.Face[]
---@field volume number of the reference cell
---@field weight number[] the integral over it of each node's polynomial
---@field node_x number[][] the nodes' reference coordinates
---@field lattice integer[][] each node's place along the axes
---@field corner_lattice integer[][] each corner's place along the axes
---@field gauss_x number[][] the Gauss points that lie between the nodes
---@field corners integer[] the nodes at the corners
---@field corner_shares number[][] each corner's share in the multilinear interpolant at each node
---@field lebesgue number a bound on the Lebesgue constant
---@field condition number by how much the change to the Bernstein basis can amplify a deviation
---@field hull_error number how far the limiter's round-off can move a deviation, in epsilons: see src/element/hull.h
---@field old_node integer[]|false if cells may be renumbered: see src/element/renumbering.h
---@field kernels weir.Kernel[]
---@field along_lines boolean every factor is a line, so the update is that of templates/volume/lines.cl
---@field by_corners boolean affine or multilinear: the geometry has the map's coefficients, not its values at nodes
---@field flat_faces boolean each face has one normal
---@field distinct_faces weir.DistinctFace[] one end of each line, and each facet of a simplex
---@field nodal_mean boolean the nodes' weights times the Jacobian there give the exact mean, as on any affine cell

---One of the simplices whose product a cell is. src/element/element.h describes its operators.
---@class weir.Factor
---@field number integer
---@field dimension integer
---@field axis integer its first reference axis
---@field first_face integer
---@field nodes integer
---@field stride integer between the nodes of a slice
---@field facet_nodes integer on one facet
---@field facet_node integer[] the nodes of each facet in turn
---@field points integer at which the volume's flux is taken
---@field point_x number[][] their coordinates along the factor's axes
---@field node_polynomial number[] on a line: the product of each one's distances from the nodes
---@field to_points number[][]|false from the nodes, unless they are the points
---@field columns integer of `divergence`
---@field divergence number[][] from the fluxes at the points and on the facets to the nodes
---@field to_bernstein number[][]
---@field to_monomial number[][]
---@field to_modal number[][]
---@field to_lower number[][]
---@field slopes number[][] from the nodes to the derivatives there, along each of its axes in turn
---@field to_rule number[][] if the case has integrals: from the nodes to the points of their rule
---@field rule_slopes number[][] to the derivatives there: on a line from those points, and else from the nodes
---@field split weir.Split|false on the cpu schedule
---@field mirrored table<string, number[][]>|false for a line: see wr_mirrored_line in src/element/symmetry.h
---@field subcells table|false with shock capturing: see src/element/subcells.h
---@field exported boolean CLBlast applies its operator
---@field sloped boolean its subcells have slopes
---@field written_out boolean its operator is small enough to be written out in full

---A factor's operator, split by its symmetries: see src/element/symmetry.h.
---@class weir.Split
---@field size integer
---@field directions integer[][]
---@field axes number[][]
---@field points integer[][]
---@field facet_points integer[][]
---@field nodes integer[][]
---@field operand integer[][]
---@field result integer[][]
---@field operands integer
---@field results integer
---@field blocks { matrix: number[][], first_operand: integer, first_result: integer }[]

---@class weir.Face
---@field normal number[] the reference cell is where normal . x <= offset
---@field offset number
---@field shadow number the area of the face's shadow on a coordinate plane
---@field nodes integer[]
---@field weight number[] what the flux at each of them adds to the integral of the divergence

---A face's area over the Jacobian, times one of these shares, is one over a width of the cell.
---@class weir.DistinctFace
---@field face integer
---@field share number for waves
---@field diffusive_share number for diffusion

---@class weir.Inputs: weir.Recipe
---@field V integer the variables of a state: the conserved ones, and then any auxiliary fields
---@field conserved string|integer how many the former are, in OpenCL
---@field D integer the dimension
---@field gpu boolean the schedule
---@field wide boolean the processor has 32 vector registers, not 16
---@field terms weir.Terms
---@field has_velocity boolean the system says how it flows, which tells eddies from shocks
---@field damping boolean eddies that a cell cannot resolve are damped: see templates/shock/eddies.cl
---@field steady boolean each cell has its step in the field `cell_step`, and the clock counts steps
---@field local_steps boolean those steps differ
---@field has_sources boolean whether there is a field `gain`
---@field diffusing boolean whether there is a field `diffusion`
---@field diffusion_radius number see lua/weir/scheme/runge_kutta.lua
---@field spares_groups boolean the limiter may leave some variables of a cell alone: see templates/limiter/squeeze.cl
---@field limits_diffusivity boolean see templates/limiter/diffusivity.cl
---@field if_diffusing fun(argument: string): string that argument and a comma, or else nothing
---@field hanging boolean whether the mesh may have hanging faces
---@field if_hanging fun(argument: string): string as `if_diffusing`
---@field curved_faces boolean some cells' maps need more than their corners
---@field mortar_fields weir.MortarField[]
---@field relaxing boolean some stages take the stiff source: see templates/terms/stiff_source.cl
---@field stages weir.StageRow[]
---@field registers integer the buffers that hold states
---@field bounds weir.Bound[]
---@field linear_bounds weir.Bound[]
---@field nonlinear_bounds weir.Bound[]
---@field limiting boolean there is a limiter, and a bound for it to keep
---@field numbers number[] what the host must send after the constants, for NUMBER to read
---@field traced fun(program: string, name: string, type: string?): string a traced program as a function
---@field directed fun(program: string, name: string): string the same, with a first argument `axis`
---@field tunable fun(program: string, name: string): string the same, with a first argument `constants` for its numbers
---@field unroll fun(wanted: boolean): string the macro that goes before a loop
---@field buffers fun(kernel: weir.Kernel): weir.FieldDeclaration[]
---@field tables table lua/weir/scheme/tables.lua

---Makes it an error to read a key that a table lacks.
---@param record table
---@param what string
local function close(record, what)
  setmetatable(record, { __index = function(_, key) error(("%s has no '%s'"):format(what, key), 2) end })
end

---@param inputs weir.Inputs
---@param kind weir.Kind
local function complete_kind(inputs, kind)
  kind.kernels = plan.kernels(inputs, kind, inputs.terms)
  kind.along_lines = #kind.factors == inputs.D
  kind.by_corners = kind.multilinear or not kind.curved
  kind.flat_faces = not kind.curved or kind.multilinear and inputs.D == 2
  -- Lobatto's rule is exact for degree 2p - 1, and a multilinear Jacobian has degree D - 1 along a line.
  kind.nodal_mean = not kind.curved or kind.multilinear and kind.along_lines and inputs.order >= inputs.D
  kind.distinct_faces = {}
  for _, factor in ipairs(kind.factors) do
    local line = factor.dimension == 1
    for face = factor.first_face + (line and 1 or 0), factor.first_face + factor.dimension do
      local share = kind.faces[face + 1].shadow / kind.volume / (line and 1 or 2)
      table.insert(kind.distinct_faces, {
        face = face, share = share,
        diffusive_share = share * math.sqrt(runge_kutta.simplex_diffusion(factor.dimension, inputs.order)),
      })
    end
    factor.exported = kind.clblast and factor.number == 0
    factor.written_out = not factor.exported and factor.nodes <= (inputs.wide and 15 or 10)
    factor.sloped = factor.dimension == 1 and inputs.shock_capturing == "blend" and factor.nodes > 2
    close(factor, "a factor")
  end
end

---@param recipe weir.Recipe
---@param traced function
---@param directed function
---@param tunable function
---@return weir.Inputs
return function(recipe, traced, directed, tunable)
  local inputs = recipe --[[@as weir.Inputs]]
  inputs.V, inputs.D = #recipe.model.variables, recipe.model.dimension
  inputs.conserved = recipe.model.auxiliary > 0 and inputs.V - recipe.model.auxiliary or "VARIABLES"
  inputs.gpu = recipe.schedule == "gpu"
  inputs.wide = recipe.lanes * (recipe.single and 4 or 8) >= 64
  inputs.terms = terms.of(recipe.model, recipe.limit_only)
  inputs.has_velocity = recipe.model.programs.velocity ~= nil
  inputs.damping = inputs.has_velocity and recipe.shock_capturing == "blend"
    and recipe.order >= (inputs.D == 3 and 3 or 4)
  inputs.steady = recipe.model.steady ~= nil
  inputs.local_steps = inputs.steady and recipe.model.steady.local_steps
  inputs.has_sources = plan.has_sources(inputs.terms)
  inputs.diffusing = recipe.model.diffusion ~= nil and not recipe.limit_only
  inputs.diffusion_radius = runge_kutta.diffusion_radius[recipe.order]
  local groups = inputs.diffusing and #recipe.model.local_bounds == 0 and recipe.model.diffusion.groups or {}
  inputs.spares_groups = #groups > 1 or #groups == 1 and tables.has(groups[1].reads, 0)
  inputs.limits_diffusivity = passes.limits_diffusivity(recipe)
  inputs.if_diffusing = function(argument) return inputs.diffusing and argument .. ", " or "" end
  inputs.hanging = #recipe.mortars > 0
  inputs.if_hanging = function(argument) return inputs.hanging and argument .. ", " or "" end
  inputs.relaxing = passes.relaxes(recipe)
  inputs.stages, inputs.registers = runge_kutta.rows(recipe.time_method, inputs.relaxing)
  inputs.bounds, inputs.linear_bounds, inputs.nonlinear_bounds = tables.bounds(recipe.model)
  inputs.limiting = recipe.limiter ~= "none" and #inputs.bounds > 0
  inputs.numbers = {}
  inputs.tunable = function(program, name) return tunable(program, name, inputs.numbers) end
  inputs.traced, inputs.directed, inputs.buffers, inputs.tables = traced, directed, plan.buffers, tables
  inputs.unroll = function(wanted) return wanted and "UNROLL" or "ROLLED" end
  for _, kind in ipairs(recipe.kinds) do complete_kind(inputs, kind) end
  inputs.curved_faces = tables.has(tables.pluck(recipe.kinds, "by_corners"), false)
  inputs.mortar_fields = plan.mortar_fields(recipe.kinds[1].kernels)
  return inputs
end
