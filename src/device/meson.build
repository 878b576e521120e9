library_sources += files(
  'clblast.c',
  'device.c',
  'driver.c',
  'kernel.c',
  'program.c',
  'record.c',
  'select.c',
)
