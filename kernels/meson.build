kernels_files = files(
  'control.cl',
  'halo.cl',
  'shared.h',
  'stream.cl',
)
