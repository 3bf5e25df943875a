add_library(potmap_kernels STATIC
  cores.cpp parallel.cpp scratch.cpp system.cpp cpu/cpu_lane.cpp cpu/interpolate.cpp cpu/moments.cpp cpu/pair_sum.cpp
  cpu/short_range.cpp cpu/window.cpp cuda/schedule.cpp)
target_link_libraries(potmap_kernels PUBLIC potmap_options Threads::Threads PRIVATE hwy::hwy)
# The term q/r is written with plain operators, and should fuse as it does on the GPU.
target_compile_options(potmap_kernels PRIVATE -ffp-contract=fast)

# One term is a long chain of dependent operations. GCC interleaves several only when asked to.
# With the sanitizers, a check on every inlined temporary would keep its register allocator busy for minutes.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(term_options -fschedule-insns)
  if(POTMAP_SANITIZE)
    set(term_options -fno-sanitize-address-use-after-scope -fira-region=one)
  endif()
  set_source_files_properties(cpu/pair_sum.cpp cpu/short_range.cpp PROPERTIES COMPILE_OPTIONS "${term_options}")
endif()

# potmap_gpu is the GPU backend with its runtime; potmap_cuda is the same without one.
if(POTMAP_HAS_CUDA)
  add_library(potmap_cuda STATIC
    cuda/buffer.cpp cuda/cuda_lane.cpp cuda/kernel.cu cuda/survey.cpp $<TARGET_OBJECTS:potmap_thrust>)
  # Thrust only copies tables and launches no kernel, so one portable architecture does, and saves a minute.
  add_library(potmap_thrust OBJECT cuda/table_store.cu)
  set_target_properties(potmap_thrust PROPERTIES CUDA_ARCHITECTURES 75-virtual)
  foreach(target potmap_cuda potmap_thrust)
    target_link_libraries(${target} PUBLIC potmap_kernels)
    target_include_directories(${target} SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=-warn-spills,-warn-lmem-usage;$<$<BOOL:${POTMAP_WERROR}>:-Werror=all-warnings>>")
    if(POTMAP_SANITIZE)
      string(REPLACE "," ",-fsanitize=" host_flags "-Xcompiler=-fsanitize=${POTMAP_SANITIZE}")
      target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:${host_flags}>)
    endif()
  endforeach()
  add_library(potmap_gpu INTERFACE)
  target_link_libraries(potmap_gpu INTERFACE potmap_cuda CUDA::cudart_static)
else()
  add_library(potmap_gpu STATIC cuda/without_cuda.cpp)
  target_link_libraries(potmap_gpu PUBLIC potmap_kernels)
endif()
