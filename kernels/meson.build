kernels_files = files(
  'control.cl',
  'shared.h',
)
