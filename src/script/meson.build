library_sources += files(
  'case.c',
  'interpreter.c',
)
