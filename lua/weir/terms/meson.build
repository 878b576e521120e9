lua_files += files(
  'convection.lua',
  'diffusion.lua',
  'source.lua',
)
