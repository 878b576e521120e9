library_sources += files(
  'case.c',
  'depth.c',
  'interpreter.c',
)
