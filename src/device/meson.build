library_sources += files(
  'clblast.c',
  'device.c',
  'program.c',
  'record.c',
  'select.c',
)
