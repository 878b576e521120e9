library_sources += files(
  'basis.c',
  'bernstein.c',
  'element.c',
  'matrix.c',
  'numbering.c',
  'points.c',
  'shape.c',
  'subcells.c',
  'turns.c',
)
