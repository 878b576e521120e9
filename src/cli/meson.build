command_sources = files(
  'audit.c',
  'check.c',
  'devices.c',
  'kernels.c',
  'launch.c',
  'main.c',
  'plot.c',
  'report.c',
  'run.c',
  'sample.c',
  'studies.c',
)
