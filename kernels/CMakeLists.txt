add_library(potmap_kernels STATIC
  parallel.cpp cpu/cpu_lane.cpp cpu/interpolate.cpp cpu/moments.cpp cpu/pair_sum.cpp cuda/schedule.cpp)
target_link_libraries(potmap_kernels PUBLIC potmap_options Threads::Threads PRIVATE hwy::hwy)
# The term q/r is written with plain operators, and should fuse as it does on the GPU.
target_compile_options(potmap_kernels PRIVATE -ffp-contract=fast)

# potmap_gpu is the GPU backend with its runtime; potmap_cuda is the same without one.
if(POTMAP_HAS_CUDA)
  add_library(potmap_cuda STATIC cuda/cuda_lane.cpp cuda/kernel.cu cuda/survey.cpp cuda/table_store.cu)
  target_link_libraries(potmap_cuda PUBLIC potmap_kernels)
  target_include_directories(potmap_cuda SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_options(potmap_cuda PRIVATE
    "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=-warn-spills,-Werror;$<$<BOOL:${POTMAP_WERROR}>:-Werror=all-warnings>>")
  if(POTMAP_SANITIZE)
    string(REPLACE "," ",-fsanitize=" host_flags "-Xcompiler=-fsanitize=${POTMAP_SANITIZE}")
    target_compile_options(potmap_cuda PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:${host_flags}>)
  endif()
  add_library(potmap_gpu INTERFACE)
  target_link_libraries(potmap_gpu INTERFACE potmap_cuda CUDA::cudart_static)
else()
  add_library(potmap_gpu STATIC cuda/without_cuda.cpp)
  target_link_libraries(potmap_gpu PUBLIC potmap_kernels)
endif()
