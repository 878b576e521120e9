lua_files += files(
  'convection.lua',
  'diffusion.lua',
  'source.lua',
  'stiff_source.lua',
)
