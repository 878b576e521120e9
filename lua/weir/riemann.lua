-- Numerical fluxes that serve any system.
local riemann = {}

---Rusanov's flux, with Davis's estimate of the speed: the faster of the two sides'.
---@param system weir.System
---@return weir.Riemann
function riemann.rusanov(system)
  return function(left, right, n, x)
    local speed = math.max(
      system:scalar(system.wavespeed, "wavespeed", left, n, x),
      system:scalar(system.wavespeed, "wavespeed", right, n, x)
    )
    local from_left = system:list(system.variables, system.flux, "flux", left, n, x)
    local from_right = system:list(system.variables, system.flux, "flux", right, n, x)
    local flux = {}
    for i = 1, #system.variables do
      flux[i] = 0.5 * (from_left[i] + from_right[i] + speed * (left[i] - right[i]))
    end
    return flux
  end
end

return riemann
