# The shipped CUDA objects, linked against an emulated runtime.
add_library(emulated_runtime OBJECT runtime.cpp)
add_library(emulated_device OBJECT device.cpp)
foreach(part emulated_runtime emulated_device)
  target_link_libraries(${part} PUBLIC potmap_cuda)
endforeach()

add_executable(emulation_tests)
target_link_libraries(emulation_tests PRIVATE gpu_tests test_support emulated_runtime emulated_device)
gtest_discover_tests(emulation_tests TEST_PREFIX "emulated." DISCOVERY_MODE PRE_TEST PROPERTIES LABELS emulated)

add_executable(potmap_emulated)
target_link_libraries(potmap_emulated PRIVATE potmap_cli potmap_api emulated_runtime emulated_device)

# The same tests with one line taken out of the shipped source. They must then fail, or they prove nothing.
function(add_mutant name file line)
  set(original ${PROJECT_SOURCE_DIR}/${file})
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${original})
  file(READ ${original} source)
  string(REGEX REPLACE "[^\n]*// ${line}\n" "" mutated "${source}")
  if(mutated STREQUAL source)
    message(FATAL_ERROR "${file} has no line that ends in '// ${line}'")
  endif()
  file(GENERATE OUTPUT ${folder}/${file} CONTENT "${mutated}")

  add_executable(${name})
  target_link_libraries(${name} PRIVATE gpu_tests test_support emulated_runtime)
  if(file MATCHES "\\.cuh$")
    target_sources(${name} PRIVATE device.cpp)
    target_include_directories(${name} BEFORE PRIVATE ${folder})
  else()
    target_sources(${name} PRIVATE ${folder}/${file})
    target_link_libraries(${name} PRIVATE emulated_device)
  endif()
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_test(NAME emulated.Mutant.${name} COMMAND ${name} --gtest_filter=Gpu.DirectSums*)
  set_tests_properties(emulated.Mutant.${name} PROPERTIES
    LABELS emulated PASS_REGULAR_EXPRESSION "The difference between|ThreadSanitizer: data race")
endfunction()

add_mutant(without_load_barrier kernels/cuda/step_kernel.cuh "the tile is loaded")
add_mutant(without_reuse_barrier kernels/cuda/step_kernel.cuh "the tile is free again")
add_mutant(without_result_wait kernels/cuda/cuda_lane.cpp "the result has arrived")
