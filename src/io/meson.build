library_sources += files(
  'canvas.c',
  'csv.c',
  'hdf.c',
  'plot.c',
  'plot_curves.c',
  'plot_map.c',
  'points.c',
  'state.c',
  'state_write.c',
  'vtk.c',
)
