dependencies += dependency('threads')

command_sources = files(
  'audit.c',
  'check.c',
  'child.c',
  'crash.c',
  'device_test.c',
  'devices.c',
  'kernels.c',
  'launch.c',
  'main.c',
  'pause.c',
  'plot.c',
  'progress.c',
  'report.c',
  'run.c',
  'sample.c',
  'studies.c',
  'ticker.c',
)
