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
  set(nvcc_options ${CMAKE_CUDA_COMPILER})
  list(POP_FRONT nvcc_options chosen_nvcc)  # options may follow it, here and in CUDACXX
  get_filename_component(chosen_nvcc "${chosen_nvcc}" PROGRAM)
elseif(NOT "$ENV{CUDACXX}" STREQUAL "")
  get_filename_component(chosen_nvcc "$ENV{CUDACXX}" PROGRAM PROGRAM_ARGS nvcc_options)
  separate_arguments(nvcc_options UNIX_COMMAND "${nvcc_options}")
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
  set(obstacle "No CUDA Toolkit of 12.8 or later")
elseif(NOT POTMAP_NVCC_THAT_WORKS STREQUAL chosen_nvcc)
  # enable_language stops CMake if a piece of the toolkit is missing, or if nvcc refuses the host's compiler.
  set(trial ${PROJECT_BINARY_DIR}/trials/CUDA)
  file(WRITE ${trial}.cu "#include <thrust/version.h>\n__global__ void kernel() {}\nint main() { kernel<<<1, 1>>>(); }\n")
  separate_arguments(flags UNIX_COMMAND "$ENV{CUDAFLAGS} ${CMAKE_CUDA_FLAGS}")
  foreach(host_compiler ${CMAKE_CUDA_HOST_COMPILER} $ENV{CUDAHOSTCXX})
    list(APPEND flags -ccbin ${host_compiler})
  endforeach()
  execute_process(COMMAND ${chosen_nvcc} ${nvcc_options} ${flags} -std=c++20 -arch=sm_75 ${trial}.cu -o ${trial}
                  OUTPUT_FILE ${trial}.log ERROR_FILE ${trial}.log RESULT_VARIABLE status)
  if(status EQUAL 0 AND TARGET CUDA::cudart_static)
    set(POTMAP_NVCC_THAT_WORKS ${chosen_nvcc} CACHE INTERNAL "")
  else()
    set(obstacle "No CUDA compiler that works (see ${trial}.log)")
  endif()
endif()
if(obstacle)
  if(NOT POTMAP_CUDA STREQUAL "AUTO")
    message(FATAL_ERROR "${obstacle}. Install the whole CUDA Toolkit with nvcc on the PATH, or set -DPOTMAP_CUDA=AUTO.")
  endif()
  message(STATUS "${obstacle}: building for the CPU only")
  return()
endif()

# The driver compiles the PTX of 7.5 for any card that has no machine code here, such as those of capability 11.0.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(CMAKE_CUDA_ARCHITECTURES "75;80-real;86-real;89-real;90-real;100-real;120-real")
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
