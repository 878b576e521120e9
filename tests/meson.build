# `./dev test` runs these through pytest, with the other tests.
cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  executable('test_element', 'unit/test_element.c', dependencies: [internals, cmocka])
  executable('random_cells', 'unit/random_cells.c', 'unit/oracle.c', dependencies: internals)
  executable('reuse_program', 'unit/reuse_program.c', dependencies: internals)
  executable('count_lined_up', 'unit/count_lined_up.c', dependencies: internals)
  foreach preloaded : ['faulty_driver', 'watched_disk']
    shared_module(
      preloaded,
      'unit' / preloaded + '.c',
      dependencies: [opencl, cc.find_library('dl', required: false)],
      override_options: ['b_sanitize=none'],
    )
  endforeach
endif

foreach example : ['limit_my_cells', 'step_a_case']
  executable(example, '..' / 'examples' / example + '.c', dependencies: internals)
endforeach

if parallel
  executable('share_a_case', 'unit/share_a_case.c', dependencies: internals)
endif

# Every build compiles the fuzzer's target, so that it keeps in step with the reader.
fuzz_target = static_library('fuzz_target', 'unit/fuzz_gmsh.c', dependencies: internals)
if get_option('fuzzer')
  executable('fuzz_gmsh', link_whole: fuzz_target, dependencies: internals, link_args: '-fsanitize=fuzzer')
endif
