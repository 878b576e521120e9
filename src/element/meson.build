library_sources += files(
  'basis.c',
  'bernstein.c',
  'element.c',
  'hull.c',
  'matrix.c',
  'numbering.c',
  'points.c',
  'renumbering.c',
  'rules.c',
  'shape.c',
  'subcells.c',
  'symmetry.c',
)
