# A library that is half installed can stop CMake inside find_package, QUIET or not. Debian's ParaView, for one, brings
# mpicc without MPI's headers. So such a library is first tried by another CMake process, with this one's settings.

# Sets `result` to whether a program can be built with `library`, MPI or HDF5. The reason why not is in LIBRARY.log.
function(try_library library result)
  set(folder ${PROJECT_BINARY_DIR}/trials/${library})
  file(REMOVE_RECURSE ${folder})
  get_cmake_property(names CACHE_VARIABLES)
  list(FILTER names INCLUDE REGEX
    "^(${library}_.*|CMAKE_(C_COMPILER|C_FLAGS|EXE_LINKER_FLAGS|MAKE_PROGRAM|PREFIX_PATH|SYSROOT|TOOLCHAIN_FILE))$")
  list(FILTER names EXCLUDE REGEX "_(RESULT|WORKS)")
  set(settings "")
  foreach(name ${names} CMAKE_IGNORE_PREFIX_PATH)
    string(APPEND settings "set(${name} [==[${${name}}]==] CACHE STRING \"\")\n")
  endforeach()
  file(WRITE ${folder}/settings.cmake "${settings}")
  execute_process(
    COMMAND ${CMAKE_COMMAND} -S ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/trial -B ${folder} -G ${CMAKE_GENERATOR}
            -C ${folder}/settings.cmake -DLIBRARY=${library}
    OUTPUT_FILE ${folder}.log ERROR_FILE ${folder}.log RESULT_VARIABLE status)
  string(COMPARE EQUAL "${status}" 0 works)
  set(${result} ${works} PARENT_SCOPE)
endfunction()

# A conda environment on the PATH would lend CMake some of its libraries, whose headers then hide the system's others.
# This takes it off the PATH and out of the search, unless CMAKE_PREFIX_PATH names it or the compiler is its own.
macro(pass_over_conda)
  string(REPLACE ":" ";" folders "$ENV{PATH}")
  foreach(folder IN LISTS folders)
    get_filename_component(prefix "${folder}" DIRECTORY)
    cmake_path(IS_PREFIX prefix "${CMAKE_CXX_COMPILER}" has_compiler)
    if(prefix AND IS_DIRECTORY "${prefix}/conda-meta" AND NOT has_compiler AND NOT prefix IN_LIST CMAKE_PREFIX_PATH)
      list(REMOVE_ITEM folders "${folder}")
      list(APPEND CMAKE_IGNORE_PREFIX_PATH "${prefix}")
      string(APPEND conda_hint "\nTo take libraries from conda, add -DCMAKE_PREFIX_PATH=${prefix}.")
    endif()
  endforeach()
  string(REPLACE ";" ":" folders "${folders}")
  set(ENV{PATH} "${folders}")
endmacro()
