library_sources += files(
  'boundaries.c',
  'carry.c',
  'change.c',
  'forest.c',
  'leaves.c',
  'marks.c',
  'neighbours.c',
  'shares.c',
)
