# Finds every library, and names all that are missing at once.
include(${CMAKE_CURRENT_LIST_DIR}/trials.cmake)
set(users_path "$ENV{PATH}")
set(users_ignored "${CMAKE_IGNORE_PREFIX_PATH}")
pass_over_conda()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# A parallel HDF5 is of no use without its MPI. If the first that CMake finds is broken, the system's is taken.
if(NOT POTMAP_HDF5_WORKS)
  try_library(HDF5 works)
  set(POTMAP_HDF5_WORKS ${works} CACHE INTERNAL "")
endif()
if(POTMAP_HDF5_WORKS)
  find_package(HDF5 QUIET COMPONENTS C)
else()
  message(STATUS "The first HDF5 does not work (see ${PROJECT_BINARY_DIR}/trials/HDF5.log): trying the system's")
  set(HDF5_ROOT /usr)
  find_package(HDF5 QUIET COMPONENTS C)
  unset(HDF5_ROOT)
endif()
foreach(package hwy fmt yaml-cpp nlohmann_json CLI11 Eigen3 Boost)
  find_package(${package} QUIET CONFIG)
endforeach()
foreach(module spglib libdeflate zlib libxxhash cairo-ft)
  pkg_check_modules(${module} QUIET IMPORTED_TARGET ${module})
endforeach()
find_file(POTMAP_FONT DejaVuSans.ttf DOC "The font of the pictures" PATHS ${CMAKE_PREFIX_PATH} /usr /usr/local
  PATH_SUFFIXES fonts share/fonts/truetype/dejavu share/fonts/dejavu-sans-fonts share/fonts/dejavu share/fonts/TTF
                share/fonts/truetype)
set(DejaVuSans_FOUND ${POTMAP_FONT})

# gemmi is headers alone up to 0.7.0, and from then on has its space groups in a library.
find_path(POTMAP_GEMMI_HEADERS gemmi/symmetry.hpp)
find_library(POTMAP_GEMMI_LIBRARY gemmi_cpp)
set(gemmi_FOUND ${POTMAP_GEMMI_HEADERS})
add_library(potmap_gemmi INTERFACE IMPORTED)
if(POTMAP_GEMMI_HEADERS)
  target_include_directories(potmap_gemmi INTERFACE ${POTMAP_GEMMI_HEADERS})
endif()
if(POTMAP_GEMMI_LIBRARY)
  target_link_libraries(potmap_gemmi INTERFACE ${POTMAP_GEMMI_LIBRARY})
endif()

set(missing "")
foreach(pair
    HDF5=libhdf5-dev hwy=libhwy-dev fmt=libfmt-dev yaml-cpp=libyaml-cpp-dev nlohmann_json=nlohmann-json3-dev
    CLI11=libcli11-dev Eigen3=libeigen3-dev Boost=libboost-dev spglib=libsymspg-dev libdeflate=libdeflate-dev
    zlib=zlib1g-dev libxxhash=libxxhash-dev cairo-ft=libcairo2-dev gemmi=gemmi-dev DejaVuSans=fonts-dejavu-core)
  string(REPLACE "=" ";" pair ${pair})
  list(GET pair 0 name)
  list(GET pair 1 debian)
  if(NOT ${name}_FOUND)
    string(APPEND missing "\n  ${name} (${debian} on Debian)")
  endif()
endforeach()
if(missing)
  message(FATAL_ERROR "These libraries are missing:${missing}${conda_hint}")
endif()

# Debian's shared HDF5 loads thirty network libraries, which is half of the program's start-up. The static one does not.
set(POTMAP_STATIC_HDF5 "")
string(REGEX REPLACE "\\.so$" ".a" static_hdf5 "${HDF5_C_LIBRARY_hdf5}")
if(static_hdf5 MATCHES "\\.a$" AND EXISTS "${static_hdf5}")
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES ${static_hdf5} ${HDF5_C_LIBRARIES})
  check_c_source_compiles("int H5open(void); int main(void) { return H5open(); }" POTMAP_STATIC_HDF5_LINKS)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(POTMAP_STATIC_HDF5_LINKS)
    set(POTMAP_STATIC_HDF5 ${static_hdf5})
  endif()
endif()

if(POTMAP_MPI)
  try_library(MPI works)
  if(works)
    find_package(MPI REQUIRED COMPONENTS C)
  elseif(POTMAP_MPI STREQUAL "AUTO")
    message(STATUS "No MPI with its headers: building without MPI")
  else()
    message(FATAL_ERROR "POTMAP_MPI needs MPI with its headers (libopenmpi-dev on Debian). Install that, or set "
                        "-DPOTMAP_MPI=AUTO. The trial's log is ${PROJECT_BINARY_DIR}/trials/MPI.log.")
  endif()
endif()

set(ENV{PATH} "${users_path}")
set(CMAKE_IGNORE_PREFIX_PATH "${users_ignored}")
