lua_files += files(
  'bench.lua',
  'experiments.lua',
  'paper.lua',
  'verify.lua',
)
