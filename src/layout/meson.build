library_sources += files(
  'blocks.c',
  'excess.c',
  'footprint.c',
  'layout.c',
  'links.c',
  'metrics.c',
  'mortars.c',
  'patches.c',
  'renumbered.c',
  'schedule.c',
  'subtrees.c',
)
