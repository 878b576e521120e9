library_sources += files(
  'examine.c',
  'folder.c',
  'inspect.c',
  'limiter.c',
  'resume.c',
  'run.c',
  'series.c',
  'session.c',
  'simulation.c',
  'study.c',
  'summary.c',
  'warnings.c',
)
