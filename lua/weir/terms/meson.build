lua_files += files(
  'convection.lua',
  'source.lua',
)
