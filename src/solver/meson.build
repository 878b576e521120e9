library_sources += files(
  'binding.c',
  'compile.c',
  'control.c',
  'excerpt.c',
  'fields.c',
  'foreign.c',
  'halo.c',
  'measure.c',
  'observers.c',
  'solver.c',
  'transfer.c',
  'tune.c',
)
