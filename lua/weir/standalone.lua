-- The case behind the C library's stand-alone limiter, which needs constraints but no equations.
local check = require "weir.check"
local weir = require "weir"

---@param given any a system, or a table with just `variables` and `constraints`
---@param order integer
---@param tolerance number
---@return table
return function(given, order, tolerance)
  if type(given) ~= "table" then
    check.fail(check.root, "this must return a system, or a table of 'variables' and 'constraints'")
  end
  if not given.is_system then
    given.flux = given.flux or function(q, n)
      local flux = {}
      for v = 1, #q do flux[v] = q[v] * n[1] end
      return flux
    end
    given.wavespeed = given.wavespeed or function() return 1 end
    given = weir.system(given)
  end
  local case = weir.case {
    system = given,
    order = order,
    limiter = { tolerance = tolerance },
    shock_capturing = "none",
    time = { stop = 0 },
  }
  case.meshless = true -- and so it has no initial state either
  return case
end
