# Makes this folder AthenaK's problem generator, and links cocalf's reader to it. README.md says how it is used.
if(CMAKE_VERSION VERSION_LESS 3.19)
  message(FATAL_ERROR "cocalf's problem generator needs CMake 3.19 or newer.")
endif()
enable_language(Fortran)

file(RELATIVE_PATH generator "${CMAKE_SOURCE_DIR}/src/pgen" "${CMAKE_CURRENT_LIST_DIR}/cocalf")
set(PROBLEM "${generator}" CACHE STRING "Name of problem generator function" FORCE)

add_library(cocalf_reader STATIC
  "${CMAKE_CURRENT_LIST_DIR}/cocalf_reader.c" "${CMAKE_CURRENT_LIST_DIR}/cocalf_kernel.f90")
cmake_language(DEFER CALL target_link_libraries athena PUBLIC cocalf_reader)
