# Sets POTMAP_HAS_CUDA, and with it the CUDA language. The cache's POTMAP_CUDA_TOOLKIT is the folder of the toolkit in
# use, or empty; the wheel takes NVIDIA's notices from there.
set(POTMAP_HAS_CUDA OFF)
set(POTMAP_CUDA_TOOLKIT "" CACHE INTERNAL "")
if(NOT POTMAP_CUDA)
  return()
endif()

# scripts/run.sh may have put a compiler into .cuda.
find_program(POTMAP_NVCC nvcc HINTS ${PROJECT_SOURCE_DIR}/.cuda/nvidia/cu13 ENV CUDA_PATH PATHS /usr/local/cuda
             PATH_SUFFIXES bin)
if(CMAKE_CUDA_COMPILER)
  list(GET CMAKE_CUDA_COMPILER 0 chosen_nvcc)  # options may follow it, here and in CUDACXX
  get_filename_component(chosen_nvcc "${chosen_nvcc}" PROGRAM)
elseif(NOT "$ENV{CUDACXX}" STREQUAL "")
  get_filename_component(chosen_nvcc "$ENV{CUDACXX}" PROGRAM PROGRAM_ARGS nvcc_options)
elseif(POTMAP_NVCC)
  set(chosen_nvcc ${POTMAP_NVCC})
  set(CMAKE_CUDA_COMPILER ${POTMAP_NVCC})
endif()
if(chosen_nvcc)
  # The toolkit is the one that this compiler names. Its path does not tell, as it may be a script that calls another.
  set(CUDAToolkit_NVCC_EXECUTABLE ${chosen_nvcc} CACHE FILEPATH "")
  # For a project that requires 3.25, CMake 3.25.1 marks nvToolsExt as deprecated, and stops as CUDA 13 has none.
  set(required_cmake ${CMAKE_MINIMUM_REQUIRED_VERSION})
  set(CMAKE_MINIMUM_REQUIRED_VERSION 3.24)
  find_package(CUDAToolkit QUIET)
  set(CMAKE_MINIMUM_REQUIRED_VERSION ${required_cmake})
endif()
if(NOT CUDAToolkit_FOUND OR CUDAToolkit_VERSION VERSION_LESS 12.8)
  if(NOT POTMAP_CUDA STREQUAL "AUTO")
    message(FATAL_ERROR "The CUDA backend needs the CUDA Toolkit, 12.8 or later, with nvcc on the PATH.")
  endif()
  message(STATUS "No CUDA Toolkit of 12.8 or later: building for the CPU only")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(CMAKE_CUDA_ARCHITECTURES "75-real;80-real;86-real;89-real;90-real;100-real;120")
endif()
enable_language(CUDA)
# CMake 3.25.1 does not know that nvcc has C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_RUNTIME_LIBRARY None)  # each program names its runtime: the real one, or the tests' emulator
cmake_path(GET CUDAToolkit_BIN_DIR PARENT_PATH toolkit)
set(POTMAP_CUDA_TOOLKIT ${toolkit} CACHE INTERNAL "")
set(POTMAP_HAS_CUDA ON)
