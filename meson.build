project(
  'weir',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DWR_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    '-fno-math-errno',
  ),
  language: 'c',
)

jansson = dependency('jansson', version: '>=2.13')
maths = cc.find_library('m')
opencl = dependency('OpenCL')
dependencies = [
  dependency('cairo', include_type: 'system'),
  dependency('lua5.4', 'lua-5.4', 'lua', version: '>=5.4', include_type: 'system'),
  cc.find_library('dl', required: false),
  jansson,
  maths,
  opencl,
]

# MPI is of use only with an HDF5 that was built for it.
mpi = dependency('ompi-c', 'mpi-c', 'mpich', required: get_option('mpi'), include_type: 'system')
hdf5 = dependency('hdf5-openmpi', 'hdf5', required: get_option('mpi'), version: '>=1.10.7', include_type: 'system')
parallel = (mpi.found() and hdf5.found() and cc.has_header_symbol(
  'hdf5.h', 'H5Pset_fapl_mpio', dependencies: [hdf5, mpi], required: get_option('mpi')))
if parallel
  metis = cc.find_library('metis', has_headers: 'metis.h', required: get_option('metis'))
  dependencies += [mpi, hdf5, metis]
  add_project_arguments('-DWR_MPI', metis.found() ? '-DWR_METIS' : [], language: 'c')
else
  dependencies += dependency('hdf5-serial', 'hdf5', version: '>=1.10.7', include_type: 'system')
endif
summary({'MPI': parallel, 'METIS': parallel and metis.found()}, bool_yn: true)

includes = include_directories('src', 'kernels')

foreach folder : ['src', 'kernels', 'templates', 'lua', 'cases']
  subdir(folder)
endforeach

embedded = custom_target(
  input: kernels_files + templates_files + lua_files + case_files,
  output: 'embedded.c',
  command: [find_program('tools/embed.py'), '@OUTPUT@', meson.project_source_root(), '@INPUT@'],
)

# The command and the tests link statically. Only weir.h is visible in the shared library.
core = static_library(
  'weir-core',
  library_sources + embedded,
  dependencies: dependencies,
  include_directories: includes,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
internals = declare_dependency(link_with: core, dependencies: dependencies, include_directories: includes)
libweir = shared_library(
  'weir',
  link_whole: core,
  dependencies: dependencies,
  version: meson.project_version(),
  soversion: 0,
  install: true,
)
executable('weir', command_sources, dependencies: internals, install: true)

subdir('tests')

install_headers('src/weir.h')
install_man('docs/weir.1')
install_subdir('examples', install_dir: get_option('datadir') / 'weir')
install_subdir('cases', install_dir: get_option('datadir') / 'weir', exclude_files: ['meson.build'])
import('pkgconfig').generate(
  name: 'weir',
  description: 'Bounds-preserving discontinuous Galerkin methods on OpenCL devices',
  libraries: ['-L${libdir}', '-lweir'],
)
