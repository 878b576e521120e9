library_sources += files(
  'audit.c',
  'balance.c',
  'boundary_data.c',
  'census.c',
  'convexity.c',
  'cutting.c',
  'initial.c',
  'near.c',
  'norms.c',
  'primitives.c',
  'probe.c',
  'remap.c',
)
