case_files = files(
  'burgers.lua',
  'density_wave.lua',
  'pulse.lua',
  'rotation.lua',
  'vortex.lua',
  'waveforms.lua',
)
