project('cocalf', 'c', 'fortran', version: '0.1.0', meson_version: '>=1.3', default_options: ['buildtype=release'])

py = import('python').find_installation(pure: false)
openmp = dependency('openmp', language: 'fortran')

# Given as flags, since meson refuses absolute include directories inside the source tree, where .venv lives.
headers = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())', check: true,
).stdout().strip().split('\n')
numpy = declare_dependency(compile_args: ['-I' + headers[0], '-I' + headers[1]])
fortran_object = import('fs').copyfile(headers[1] / 'fortranobject.c')

# The evaluation of a solved binary, which Python and the reader library share. cocalf/_formats/reader_library.py lists it too.
evaluation = files(
  'fortran/common/kinds.f90',
  'fortran/fluid/eos.f90',
  'fortran/fluid/first_integral.f90',
  'fortran/reader/layout.f90',
  'fortran/reader/point_modes.f90',
  'fortran/reader/point_shells.f90',
  'fortran/reader/point_metric.f90',
  'fortran/reader/point_matter.f90',
  'fortran/reader/evaluation.f90',
  'fortran/reader/gauge_rates.f90',
)
kernels = evaluation + files(
  'fortran/common/products.f90',
  'fortran/common/interval.f90',
  'fortran/common/harmonics.f90',
  'fortran/common/mixing.f90',
  'fortran/gravity/volume_integral.f90',
  'fortran/gravity/surface_integral.f90',
  'fortran/gravity/directions.f90',
  'fortran/gravity/fields.f90',
  'fortran/gravity/excision.f90',
  'fortran/gravity/transforms.f90',
  'fortran/gravity/sources.f90',
  'fortran/gravity/field_source.f90',
  'fortran/gravity/constraints.f90',
  'fortran/fluid/tov.f90',
  'fortran/fluid/matter.f90',
  'fortran/fluid/surface_fit.f90',
  'fortran/fluid/velocity_potential.f90',
  'fortran/shells/rays.f90',
  'fortran/shells/mapped_calculus.f90',
  'fortran/shells/shell_fields.f90',
  'fortran/paper/lagrange.f90',
  'fortran/paper/stencils.f90',
  'fortran/paper/multipoles.f90',
)
bindings = files(
  'fortran/bindings/common.f90',
  'fortran/bindings/gravity.f90',
  'fortran/bindings/fluid.f90',
  'fortran/bindings/reader.f90',
  'fortran/bindings/shells.f90',
  'fortran/bindings/paper.f90',
)

# The kernels are built once for each instruction set, and cocalf/_base/kernels.py picks one at run time.
variants = {'_core': []}
if get_option('avx2') and host_machine.cpu_family() == 'x86_64'
  variants += {'_core_avx2': ['-mavx2', '-mfma']}
  variants += {'_core_avx512': ['-mavx512f', '-mavx512vl', '-mavx512dq', '-mfma', '-mprefer-vector-width=512']}
endif
foreach name, instructions : variants
  library = static_library(
    name, kernels, fortran_args: ['-std=f2018', '-Wall', '-Wno-do-subscript', '-fstack-arrays'] + instructions, dependencies: openmp, pic: true,
  )
  glue = custom_target(
    input: bindings,
    depend_files: 'fortran/f2cmap',
    output: [name + 'module.c', name + '-f2pywrappers2.f90'],
    command: [
      py, '-m', 'numpy.f2py', '@INPUT@', '--f2cmap', files('fortran/f2cmap'), '-m', name,
      '--lower', '--quiet', '--build-dir', '@OUTDIR@',
    ],
  )
  py.extension_module(
    name, bindings, glue, fortran_object,
    link_with: library, dependencies: [numpy, openmp], link_language: 'fortran', subdir: 'cocalf', install: true,
  )
endforeach

# The reader library. It is static and has no OpenMP, so a C program links it with nothing but libm.
reader_home = py.get_install_dir() / 'cocalf' / 'reader'
reader_module = files('fortran/reader/cocalf_reader_module.f90')
reader = evaluation + reader_module + files('fortran/reader/cocalf_reader.c')
reader_args = ['-std=f2018', '-Wall', '-fopenmp-simd']
faster = []
foreach name, instructions : variants
  if name == '_core'
    continue
  endif
  # The same kernel again, under other names, for cocalf_reader.c to choose at run time.
  prefix = name.replace('_core', 'cocalf')
  rename = f'import fileinput; print("".join(fileinput.input()).replace("cocalf_", "@prefix@_"))'
  renamed = custom_target(input: evaluation, output: prefix + '.f90', command: [py, '-c', rename, '@INPUT@'], capture: true)
  faster += static_library(prefix, renamed, fortran_args: reader_args + instructions, pic: true)
endforeach
static_library(
  'cocalf_reader', reader, link_whole: faster,
  fortran_args: reader_args, c_args: ['-std=c99', '-Wall', '-Wextra', '-DCOCALF_WITH_AVX2=@0@'.format(faster.length())],
  pic: true, install: true, install_dir: reader_home,
)
custom_target(
  input: reader_module,
  output: 'cocalf_reader.mod',
  command: [meson.get_compiler('fortran').cmd_array(), '-fsyntax-only', '-J', '@OUTDIR@', '@INPUT@'],
  install: true, install_dir: reader_home,
)
install_data(reader, 'fortran/reader/cocalf_reader.h', install_dir: reader_home)

install_subdir('cocalf', install_dir: py.get_install_dir(), exclude_directories: '__pycache__')
