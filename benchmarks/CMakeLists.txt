find_package(benchmark REQUIRED)

add_executable(benchmark_kernels kernels.cpp)
target_link_libraries(benchmark_kernels PRIVATE potmap_host potmap_gpu benchmark::benchmark_main)

add_executable(write_floor write_floor.cpp)
target_link_libraries(write_floor PRIVATE potmap_options HDF5::HDF5)

add_executable(compute_only compute_only.cpp)
target_link_libraries(compute_only PRIVATE potmap_host potmap_gpu)
