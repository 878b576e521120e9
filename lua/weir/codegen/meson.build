lua_files += files(
  'symmetry.lua',
  'tables.lua',
)
