find_package(GTest REQUIRED)
include(GoogleTest)
string(REPLACE "-O2" "-O1" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # builds in half the time

add_library(test_support STATIC support/crystals.cpp support/ewald.cpp support/lanes.cpp)
target_link_libraries(test_support PUBLIC potmap_host GTest::gtest_main)
add_library(gpu_tests OBJECT unit/gpu_test.cpp)
target_link_libraries(gpu_tests PUBLIC test_support)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
list(FILTER unit_sources EXCLUDE REGEX "gpu_test")
add_executable(unit_tests ${unit_sources} fuzz/targets.cpp)
target_link_libraries(unit_tests PRIVATE gpu_tests test_support potmap_api hwy::hwy PkgConfig::spglib potmap_gpu)
target_compile_definitions(unit_tests PRIVATE TESTS_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
compile_by_folder(unit_tests)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST)

add_library(failing_calls MODULE support/failing_calls.cpp)
target_link_libraries(failing_calls PRIVATE ${CMAKE_DL_LIBS})

function(add_skipped_test name reason)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "skipped: ${reason}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endfunction()

if(POTMAP_HAS_CUDA AND CUDAToolkit_VERSION_MAJOR EQUAL 13)
  add_subdirectory(emulation)
else()
  add_skipped_test(emulated.Gpu "the emulator needs CUDA 13")
endif()

if(POTMAP_SANITIZE MATCHES fuzzer)
  foreach(reader job points structure)
    add_executable(fuzz_${reader} fuzz/entry.cpp fuzz/targets.cpp)
    target_compile_definitions(fuzz_${reader} PRIVATE FUZZ_TARGET=read_${reader})
    target_link_libraries(fuzz_${reader} PRIVATE potmap_host potmap_gpu)
    target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
