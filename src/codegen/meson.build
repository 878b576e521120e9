library_sources += files(
  'describe.c',
  'expression.c',
  'generate.c',
  'plan.c',
  'recipe.c',
  'template.c',
  'tile.c',
)
