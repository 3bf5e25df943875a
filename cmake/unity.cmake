# Most compile time goes to parsing library headers, so the sources of one folder are compiled as one unit.
# Names in anonymous namespaces must therefore differ within a folder.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
    # Under the sanitizers, optimizing these would take far longer than it saves.
    if(POTMAP_SANITIZE AND group MATCHES
       "^(structure|charges|job|analysis|fit|spectroscopy|store|plot|view|export|batch|api|cli|unit)$")
      set(unit ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${group}_cxx.cxx)
      set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS -O0)
    endif()
  endforeach()
endfunction()
