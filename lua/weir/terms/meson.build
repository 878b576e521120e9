lua_files += files(
  'convection.lua',
  'diffusion.lua',
  'nonconservative.lua',
  'shore.lua',
  'solenoidal.lua',
  'source.lua',
  'stiff_source.lua',
)
