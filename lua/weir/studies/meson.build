lua_files += files(
  'bench.lua',
  'experiments.lua',
  'known_answers.lua',
  'paper.lua',
  'refined.lua',
  'verify.lua',
  'viscous.lua',
)
