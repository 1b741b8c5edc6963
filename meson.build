project(
  'cocalf', 'c', 'fortran',
  version: '0.1.0', meson_version: '>=1.3', default_options: ['buildtype=release', 'warning_level=0'],
)

fs = import('fs')
py = import('python').find_installation(pure: false)
fortran = meson.get_compiler('fortran')
is_gfortran = fortran.get_id() == 'gcc'
is_flang = fortran.get_id() == 'llvm-flang'
if is_flang  # it refuses a flag of Meson's own probe
  openmp = declare_dependency(compile_args: '-fopenmp', link_args: '-fopenmp')
else
  openmp = dependency('openmp', language: 'fortran')
endif

# Given as flags, since meson refuses absolute include directories inside the source tree, where .venv lives.
headers = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())', check: true,
).stdout().strip().split('\n')
numpy = declare_dependency(compile_args: ['-I' + headers[0], '-I' + headers[1]])
fortran_object = fs.copyfile(headers[1] / 'fortranobject.c')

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
  'fortran/gravity/filling.f90',
  'fortran/gravity/transforms.f90',
  'fortran/gravity/sources.f90',
  'fortran/gravity/field_source.f90',
  'fortran/gravity/constraints.f90',
  'fortran/fluid/tov.f90',
  'fortran/fluid/matter.f90',
  'fortran/fluid/surface_fit.f90',
  'fortran/fluid/velocity_potential.f90',
  'fortran/orbit/flux.f90',
  'fortran/orbit/inspiral.f90',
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
  'fortran/bindings/orbit.f90',
  'fortran/bindings/reader.f90',
  'fortran/bindings/shells.f90',
  'fortran/bindings/paper.f90',
)

# The kernels are built once for each instruction set, and cocalf/_base/kernels.py picks one at run time. No set may
# have more than that file checks for, as -march=x86-64-v3 would.
instruction_sets = {'avx2': ['avx2', 'fma'], 'avx512': ['avx512f', 'avx512vl', 'avx512dq', 'fma']}
faster = {}
if get_option('avx2') and host_machine.cpu_family() == 'x86_64' and (is_gfortran or is_flang)
  foreach name, features : instruction_sets
    flags = name == 'avx512' and is_gfortran ? ['-mprefer-vector-width=512'] : []
    foreach feature : features
      flags += is_gfortran ? ['-m' + feature] : ['-Xflang', '-target-feature', '-Xflang', '+' + feature]
    endforeach
    faster += {name: flags}
  endforeach
endif

strict = is_gfortran ? ['-std=f2018', '-Wall', '-Wno-do-subscript'] : []
on_the_stack = is_gfortran or is_flang ? ['-fstack-arrays'] : []
foreach instructions, flags : {'': []} + faster
  name = instructions == '' ? '_core' : '_core_' + instructions
  library = static_library(name, kernels, fortran_args: strict + on_the_stack + flags, dependencies: openmp, pic: true)
  glue = custom_target(
    input: bindings,
    depend_files: 'fortran/f2cmap',
    output: [name + 'module.c', name + '-f2pywrappers2.f90'],
    command: [
      py, '-m', 'numpy.f2py', '@INPUT@', '--f2cmap', files('fortran/f2cmap'), '-m', name,
      '--lower', '--quiet', '--build-dir', '@OUTDIR@',
    ],
  )
  # Apart from the C sources, since Apple's clang refuses OpenMP's flag.
  calls = static_library(name + '_calls', bindings, glue[1], link_with: library, dependencies: openmp, pic: true)
  py.extension_module(
    name, glue[0], fortran_object,
    link_with: calls, dependencies: [numpy, openmp.partial_dependency(link_args: true)], link_language: 'fortran',
    subdir: 'cocalf', install: true,
  )
endforeach

subdir('fortran/reader')

install_subdir('cocalf', install_dir: py.get_install_dir(), exclude_directories: '__pycache__')
