library_sources += files(
  'binding.c',
  'compile.c',
  'control.c',
  'fields.c',
  'foreign.c',
  'halo.c',
  'measure.c',
  'solver.c',
  'transfer.c',
  'tune.c',
)
