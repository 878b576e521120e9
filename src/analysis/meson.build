library_sources += files(
  'audit.c',
  'balance.c',
  'census.c',
  'convexity.c',
  'initial.c',
  'near.c',
  'norms.c',
  'probe.c',
  'remap.c',
)
