-- Everything that a template can read. Any other name is an error there, and so is an assignment that is not `local`.
-- src/codegen/describe.c supplies the recipe. Nodes, faces, factors and axes are numbered from 0.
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

---Cells that share kernels. The templates of a kind see these names too.
---@class weir.Kind
---@field prefix string what @ stands for
---@field noun string
---@field curved boolean the cells' map is not affine
---@field aligned boolean each reference axis is the same axis of space
---@field clblast boolean CLBlast applies the first factor's operator
---@field items_per_cell integer on the gpu schedule
---@field cells_per_group integer likewise
---@field kept_fluxes integer on the cpu schedule: how many faces' fluxes a work-item can keep for later blocks
---@field search_depth integer patches on the certified limiter's stack
---@field geometry { name: string, shape: integer[] }[] the members of a cell's geometry: see src/codegen/recipe.h
---@field geometry_size integer the reals in them
---@field nodes integer
---@field factors weir.Factor[]
---@field faces weir.Face[]
---@field volume number of the reference cell
---@field weight number[] the integral over it of each node's polynomial
---@field node_x number[][] the nodes' reference coordinates
---@field lattice integer[][] each node's place along the axes
---@field gauss_x number[][] the Gauss points that lie between the nodes
---@field corners integer[] the nodes at the corners
---@field corner_shares number[][] each corner's share in the multilinear interpolant at each node
---@field refinement number[][] from a line's Bernstein coefficients to those of its four quarters
---@field lebesgue number a bound on the Lebesgue constant
---@field condition number by how much the change to the Bernstein basis can amplify round-off
---@field old_node integer[]|false if cells may be renumbered: see src/element/renumbering.h
---@field kernels weir.Kernel[]
---@field along_lines boolean the update is that of templates/volume/lines.cl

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
---@field to_points number[][]|false from the nodes, unless they are the points
---@field columns integer of `divergence`
---@field divergence number[][] from the fluxes at the points and on the facets to the nodes
---@field to_bernstein number[][]
---@field to_monomial number[][]
---@field to_modal number[][]
---@field split weir.Split|false on the cpu schedule
---@field mirrored { of_sums: number[][], of_differences: number[][] }|false for a line whose points are its nodes
---@field subcells table|false with shock capturing: see src/element/subcells.h
---@field exported boolean CLBlast applies its operator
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

---@class weir.Inputs: weir.Recipe
---@field V integer the conserved variables
---@field D integer the dimension
---@field gpu boolean the schedule
---@field wide boolean the processor has 32 vector registers, not 16
---@field terms weir.Terms
---@field has_sources boolean whether there is a field `gain`
---@field stages weir.StageRow[]
---@field registers integer the buffers that hold states
---@field bounds weir.Bound[]
---@field linear_bounds weir.Bound[]
---@field nonlinear_bounds weir.Bound[]
---@field limiting boolean there is a limiter, and a bound for it to keep
---@field matrices number[] on the gpu schedule, the entries that the host must send after the constants
---@field traced fun(program: string, name: string, type: string?): string a traced program as a function
---@field directed fun(program: string, name: string): string the same, with a first argument `axis`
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
  kind.along_lines = kind.factors[1].mirrored and not kind.curved
  for _, factor in ipairs(kind.factors) do
    factor.exported = kind.clblast and factor.number == 0
    factor.written_out = not factor.exported and factor.nodes <= (inputs.wide and 15 or 10)
    close(factor, "a factor")
  end
end

---@param recipe weir.Recipe
---@param traced function
---@param directed function
---@return weir.Inputs
return function(recipe, traced, directed)
  local inputs = recipe --[[@as weir.Inputs]]
  inputs.V, inputs.D = #recipe.model.variables, recipe.model.dimension
  inputs.gpu = recipe.schedule == "gpu"
  inputs.wide = recipe.lanes * (recipe.single and 4 or 8) >= 64
  inputs.terms = terms.of(recipe.model)
  inputs.has_sources = plan.has_sources(inputs.terms)
  inputs.stages, inputs.registers = runge_kutta.rows(recipe.time_method)
  inputs.bounds, inputs.linear_bounds, inputs.nonlinear_bounds = tables.bounds(recipe.model.constraints)
  inputs.limiting = recipe.limiter ~= "none" and #inputs.bounds > 0
  inputs.matrices = {}
  inputs.traced, inputs.directed, inputs.buffers, inputs.tables = traced, directed, plan.buffers, tables
  inputs.unroll = function(wanted) return wanted and "UNROLL" or "ROLLED" end
  for _, kind in ipairs(recipe.kinds) do complete_kind(inputs, kind) end
  return inputs
end
