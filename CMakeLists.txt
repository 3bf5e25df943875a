cmake_minimum_required(VERSION 3.25)
project(potmap VERSION 1.0.0 DESCRIPTION "Maps of the electrostatic potential in and above ionic crystals" LANGUAGES C CXX)

set(POTMAP_CUDA AUTO CACHE STRING "Build the CUDA backend: AUTO, ON or OFF")
set(POTMAP_MPI AUTO CACHE STRING "Share runs over MPI: AUTO, ON or OFF")
set(POTMAP_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize")
option(POTMAP_TESTS "Build the tests" OFF)
option(POTMAP_BENCHMARKS "Build the benchmarks" OFF)
option(POTMAP_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/dependencies.cmake)
include(cmake/cuda.cmake)
include(cmake/embed.cmake)
include(cmake/unity.cmake)

# What every target of the project compiles with.
add_library(potmap_options INTERFACE)
target_include_directories(potmap_options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(potmap_options INTERFACE POTMAP_VERSION="${PROJECT_VERSION}")
target_compile_options(potmap_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wno-missing-field-initializers;-fno-math-errno>"
  "$<$<COMPILE_LANGUAGE:CXX>:-fno-semantic-interposition;$<$<BOOL:${POTMAP_WERROR}>:-Werror>>")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  # With this pass, GCC 12.2 makes surface_cell() return garbage there.
  target_compile_options(potmap_options INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-fno-ipa-modref>)
endif()
if(POTMAP_SANITIZE)
  target_compile_options(potmap_options INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${POTMAP_SANITIZE};-fno-sanitize-recover=all;-O1;-g1>")
  target_link_options(potmap_options INTERFACE -fsanitize=${POTMAP_SANITIZE})
endif()

add_subdirectory(kernels)
add_subdirectory(host)

include(cmake/install.cmake)
if(SKBUILD)
  add_subdirectory(python)
endif()
if(POTMAP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(POTMAP_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
