# Everything but the command line and the public interface. Whatever links it also names a GPU backend.
set(folders base cell shape solid structure charges job table mesh tree device map analysis fit spectroscopy store plot view
  export batch)
list(TRANSFORM folders APPEND /*.cpp OUTPUT_VARIABLE patterns)
file(GLOB host_sources CONFIGURE_DEPENDS ${patterns})
add_library(potmap_host STATIC ${host_sources})
if(TARGET yaml-cpp::yaml-cpp)
  set(yaml yaml-cpp::yaml-cpp)
else()
  set(yaml yaml-cpp)
endif()
target_link_libraries(potmap_host
  PUBLIC potmap_kernels fmt::fmt HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::cairo-ft Boost::headers
  PRIVATE ${yaml} Eigen3::Eigen PkgConfig::spglib PkgConfig::libdeflate PkgConfig::libxxhash
          PkgConfig::zlib potmap_gemmi)

compile_by_folder(potmap_host)
# Pictures are lettered in a font that is compiled in, so that they look the same on a machine that has none.
embed_file(potmap_host font_file ${POTMAP_FONT})
embed_file(potmap_host scene_script ${CMAKE_CURRENT_SOURCE_DIR}/view/build_scene.py)

file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp)
add_library(potmap_api OBJECT ${api_sources})
compile_by_folder(potmap_api)
target_link_libraries(potmap_api PUBLIC potmap_host)

add_library(potmap SHARED)
add_library(potmap::potmap ALIAS potmap)
target_link_libraries(potmap PRIVATE potmap_api potmap_host potmap_gpu)
target_include_directories(potmap INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(potmap INTERFACE cxx_std_17)
target_link_options(potmap PRIVATE LINKER:--exclude-libs,ALL)  # only the public interface is exported
if(NOT POTMAP_SANITIZE)
  target_link_options(potmap PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(potmap PROPERTIES SOVERSION 8)  # raised whenever a public struct changes its layout

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(potmap_cli OBJECT ${cli_sources})
target_link_libraries(potmap_cli PUBLIC potmap_api PRIVATE CLI11::CLI11)
compile_by_folder(potmap_cli)
if(MPI_C_FOUND)
  target_compile_definitions(potmap_cli PRIVATE POTMAP_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(potmap_cli PUBLIC MPI::MPI_C)
endif()

add_executable(potmap_program)
target_link_libraries(potmap_program PRIVATE potmap_cli potmap_api potmap_host ${POTMAP_STATIC_HDF5} potmap_gpu)
target_link_options(potmap_program PRIVATE LINKER:--as-needed)
set_target_properties(potmap_program PROPERTIES OUTPUT_NAME potmap)
