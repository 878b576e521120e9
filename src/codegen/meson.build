library_sources += files(
  'expression.c',
  'kernels.c',
  'template.c',
)
