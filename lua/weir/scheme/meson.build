lua_files += files(
  'additions.lua',
  'fields.lua',
  'inputs.lua',
  'observers.lua',
  'passes.lua',
  'plan.lua',
  'runge_kutta.lua',
  'tables.lua',
  'terms.lua',
)
