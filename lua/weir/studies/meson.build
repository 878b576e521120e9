lua_files += files(
  'bench.lua',
  'checks.lua',
  'experiments.lua',
  'known_answers.lua',
  'magnetised.lua',
  'paper.lua',
  'refined.lua',
  'relativistic.lua',
  'shallow.lua',
  'stiff.lua',
  'verify.lua',
  'viscous.lua',
)
