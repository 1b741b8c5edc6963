# The reader library. It is static and has no OpenMP, so a C program links it with nothing but libm.
home = py.get_install_dir() / 'cocalf' / 'reader'

# Without -nostdinc gfortran calls glibc's vectorised exp and log, which a caller's C library may lack.
reader_args = strict + (is_gfortran ? ['-fopenmp-simd', '-nostdinc'] : [])
faster_readers = []
foreach instructions, flags : faster
  # The same kernel again, under other names, for calls.c to choose at run time.
  prefix = 'cocalf_' + instructions
  rename = f'import fileinput; print("".join(fileinput.input()).replace("cocalf_", "@prefix@_"))'
  renamed = custom_target(input: evaluation, output: prefix + '.f90', command: [py, '-c', rename, '@INPUT@'], capture: true)
  faster_readers += static_library(prefix, renamed, fortran_args: reader_args + flags, pic: true)
endforeach

# The builds of users name one C file.
join = 'import fileinput; print("".join(line for line in fileinput.input() if "opened.h" not in line), end="")'
in_c = custom_target(
  input: ['opened.h', 'opening.c', 'calls.c'], output: 'cocalf_reader.c', command: [py, '-c', join, '@INPUT@'],
  capture: true, install: true, install_dir: home,
)
static_library(
  'cocalf_reader', evaluation, 'cocalf_reader_module.f90', in_c, link_whole: faster_readers,
  fortran_args: reader_args, c_args: ['-std=c99', '-Wall', '-Wextra', '-DCOCALF_WITH_AVX2=@0@'.format(faster.keys().length())],
  pic: true, install: true, install_dir: home,
)
if is_gfortran or is_flang
  custom_target(
    input: 'cocalf_reader_module.f90',
    output: 'cocalf_reader.mod',
    command: [fortran.cmd_array(), '-fsyntax-only', '-J', '@OUTDIR@', '@INPUT@'],
    install: true, install_dir: home,
  )
endif
install_data(evaluation, install_dir: home)

# What a caller's build needs lies in one folder with the library, in an editable install too.
foreach name : ['cocalf_reader.h', 'cocalf_reader_module.f90']
  fs.copyfile(name, install: true, install_dir: home)
endforeach
runtime = []
if is_flang  # unlike gfortran's, its code for the kernel calls its run-time library
  resources = run_command(fortran.cmd_array(), '-print-resource-dir', check: true).stdout().strip()
  target = run_command(fortran.cmd_array(), '-dumpmachine', check: true).stdout().strip()
  runtime = ['-L' + resources / 'lib' / (host_machine.system() == 'darwin' ? 'darwin' : target), '-lflang_rt.runtime']
endif
facts = {'VERSION': meson.project_version(), 'LIBRARIES': ' '.join(runtime + ['-lm'])}
foreach name : ['cocalf-reader.pc', 'cocalf-config.cmake']
  configure_file(input: name + '.in', output: name, configuration: facts, install_dir: home)
endforeach
