library_sources += files(
  'error.c',
  'file.c',
  'hash.c',
  'json.c',
  'lock.c',
  'pool.c',
  'source_files.c',
  'system.c',
  'team.c',
  'text.c',
  parallel ? 'team_mpi.c' : 'team_alone.c',
)
