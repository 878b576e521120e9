library_sources = []
foreach layer : [
  'base', 'element', 'expr', 'mesh', 'forest', 'script', 'codegen', 'device', 'layout',
  'solver', 'analysis', 'io', 'run', 'cli',
]
  subdir(layer)
endforeach
