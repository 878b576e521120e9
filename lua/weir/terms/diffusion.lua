-- The divergence of the system's `diffusive_flux`. templates/terms/diffusion.cl describes the scheme.
local calculus = require "weir.calculus"
local check = require "weir.check"
local derived = require "weir.derived"
local symbol = require "weir.symbol"
local tables = require "weir.scheme.tables"
local trace = require "weir.trace"

---A system's diffusive flux, as a function of the gradients of its potentials.
---@class weir.DiffusiveFlux
---@field system weir.System
---@field catalogue weir.Catalogue
---@field potentials weir.Value[] the functions of the state whose gradients it reads
---@field by_chain_rule boolean? those are the conserved variables, and any other gradient follows from theirs
local Flux = {}
Flux.__index = Flux

---The flux along `n`, given the derivative of each potential along each axis. It finds the potentials as it goes.
---@param n weir.Vector
---@param slope fun(potential: integer, axis: integer): weir.Value
---@return weir.Value[]
function Flux:along(n, slope)
  local system, catalogue = self.system, self.catalogue
  local function gradient_of(potential)
    if not symbol.is(potential) then return tables.map(n, function() return 0 end) end
    local k = tables.place(self.potentials, potential)
    return tables.map(n, function(_, d) return slope(k, d) end)
  end
  local gradient = catalogue:gradient_by(function(value)
    if not self.by_chain_rule then return gradient_of(value) end
    return catalogue:chain_rule(value, tables.map(catalogue.inputs.q.values, gradient_of))
  end)
  local flux = system:read(system.variables, trace.call(system.diffusive_flux, catalogue.q, gradient, n,
    catalogue.inputs.x.values), system:blame(system.diffusive_flux), "diffusive_flux", true)
  return tables.map(system.variables, function(_, v) return flux[v] or 0 end)
end

---@param system weir.System
---@param tracer weir.Tracer
---@return weir.DiffusiveFlux flux
---@return fun(potential: integer, axis: integer): weir.Value slope an input of the parameter `slopes`
local function trace_potentials(system, tracer)
  local catalogue = derived.catalogue(system, tracer.model.fields, tracer.inputs)
  for name, fn in pairs(system.fields) do catalogue:define(name, fn, check.child(system.place, "fields")) end
  local function slope(k, d) return symbol.input("slopes", (k - 1) * system.dimension + d) end
  local flux = setmetatable({ system = system, catalogue = catalogue, potentials = {} }, Flux)
  local where, along_n = system:blame(system.diffusive_flux), flux:along(tracer.inputs.n.values, slope)
  if calculus.highest_degree(along_n, "n") ~= 1 then
    check.fail(where, "diffusive_flux(q, gradient, n, x) must be linear in n: the flux along that direction")
  elseif calculus.highest_degree(along_n, "gradient") > 0 then
    check.fail(where, "diffusive_flux must take derivatives from its argument 'gradient', and not from a field of 'q'")
  elseif #flux.potentials == 0 then
    check.fail(where, "diffusive_flux reads no gradient; such a flux belongs in 'flux'")
  end
  -- The kernels have room for no more potentials than variables.
  if #flux.potentials > #system.variables then
    flux.by_chain_rule, flux.potentials = true, { table.unpack(tracer.inputs.q.values) }
  end
  return flux, slope
end

---The fluxes along all the axes, without zeros or repeats, and the way from those to the flux along any direction.
---@param flux weir.DiffusiveFlux
---@param slope fun(potential: integer, axis: integer): weir.Value
---@param tracer weir.Tracer
---@return integer entries
local function trace_tensor(flux, slope, tracer)
  local system, inputs, entries = flux.system, tracer.inputs, {}
  local along_n = tables.map(system.variables, function() return 0 end) ---@type weir.Value[]
  for d, component in ipairs(inputs.n.values) do
    local axis = tables.map(inputs.n.values, function(_, a) return a == d and 1 or 0 end)
    for v, value in ipairs(flux:along(axis, slope)) do
      if value ~= 0 then along_n[v] = along_n[v] + component * symbol.input("tensor", tables.place(entries, value)) end
    end
  end
  local where = system:blame(system.diffusive_flux)
  local slopes = trace.parameter("slopes", #flux.potentials * system.dimension)
  tracer.add("diffusion_tensor", { inputs.q, slopes, inputs.x }, entries, where)
  tracer.add("diffusion_along", { trace.parameter("tensor", #entries), inputs.n }, along_n, where)
  return #entries
end

---What a gradient of `jump` times n adds to the flux along n.
---@param flux weir.DiffusiveFlux
---@param tracer weir.Tracer
local function trace_penalty(flux, tracer)
  local inputs, jump = tracer.inputs, trace.parameter("jump", #flux.potentials)
  local n = inputs.n.values
  local level = flux:along(n, function() return 0 end)
  local steep = flux:along(n, function(k, d) return jump.values[k] * n[d] end)
  tracer.add("diffusion_penalty", { inputs.q, jump, inputs.n, inputs.x },
    tables.map(steep, function(value, v) return value - level[v] end), flux.system:blame(flux.system.diffusive_flux))
end

---The mean of the diffusing variables' own diffusivities along a diagonal, from the flux itself. Set-up compares it
---with the system's `diffusivity`, at a `probe` of 0.
---@param flux weir.DiffusiveFlux
---@param tracer weir.Tracer
local function trace_mean_diffusivity(flux, tracer)
  local inputs, probe, count = tracer.inputs, trace.parameter("probe", 1), 0
  local sum = 0 ---@type weir.Value
  local n = tables.map(inputs.n.values, function() return flux.system.dimension ^ -0.5 end)
  for v, variable in ipairs(inputs.q.values) do
    local along = flux:along(n, function(k, d)
      return probe.values[1] * n[d] * calculus.derivative(flux.potentials[k], { [variable] = 1 })
    end)
    local own = calculus.derivative(along[v], { [probe.values[1]] = 1 })
    if own ~= 0 then sum, count = sum + own, count + 1 end
  end
  tracer.add("mean_diffusivity", { inputs.q, inputs.x, probe }, { sum / math.max(count, 1) },
    flux.system:blame(flux.system.diffusive_flux), "the diffusive flux")
end

---@type weir.Term
return {
  trace = function(_, system, tracer)
    if not system.diffusive_flux then return end
    local q, x, where = tracer.inputs.q, tracer.inputs.x, system:blame(system.diffusivity)
    local flux, slope = trace_potentials(system, tracer)
    local diffusivity = system:scalar(system.diffusivity, "diffusivity", flux.catalogue.q, x.values)
    if not symbol.is(diffusivity) and not (check.is_finite(diffusivity) and diffusivity > 0) then
      check.fail(where, "diffusivity must be positive, got %s", check.show(diffusivity))
    end
    tracer.add("diffusivity", { q, x }, { diffusivity }, where, "the diffusivity")
    tracer.add("potentials", { q, x }, flux.potentials, system:blame(system.diffusive_flux))
    trace_penalty(flux, tracer)
    trace_mean_diffusivity(flux, tracer)
    tracer.model.diffusion = {
      potentials = #flux.potentials, entries = trace_tensor(flux, slope, tracer),
      varies = calculus.degree(diffusivity, "q") > 0,
      groups = {}, stiff_walls = false, -- the constraints and the boundaries fill these in
    }
  end,
  hooks = function(model) return model.diffusion and {} end,
}
