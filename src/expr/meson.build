library_sources += files(
  'model.c',
  'program.c',
)
