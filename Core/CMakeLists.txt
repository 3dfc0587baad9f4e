cmake_minimum_required(VERSION 3.18)
project(TrackPressureCore VERSION 0.1.0 LANGUAGES C)

set(TrackPressureCore_VERSION ${PROJECT_VERSION} CACHE INTERNAL "")

include(CTest)
option(TRACKPRESSURE_SANITIZE "Build Core and its tests with ASan and UBSan" OFF)
option(TRACKPRESSURE_WERROR "Treat compiler warnings as errors" OFF)
option(TRACKPRESSURE_BENCHMARKS "Build the benchmarks, which need Voro++ and hypre" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_XOPEN_SOURCE=700)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
  $<$<BOOL:${TRACKPRESSURE_WERROR}>:-Werror>)
if(TRACKPRESSURE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)
# Some builds of OpenBLAS hold LAPACKE themselves.
find_library(LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas flexiblas lapacke REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas flexiblas cblas REQUIRED)
include_directories(SYSTEM ${LAPACKE_INCLUDE_DIR} ${CBLAS_INCLUDE_DIR})
find_library(QHULL_LIBRARY qhull_r REQUIRED)
find_path(QHULL_INCLUDE_DIR libqhull_r/libqhull_r.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(trackpressure STATIC ${sources})
add_library(TrackPressure::Core ALIAS trackpressure)
set_target_properties(trackpressure PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME Core)
set_source_files_properties(src/base/version.c PROPERTIES
  COMPILE_DEFINITIONS TP_VERSION_TEXT="${PROJECT_VERSION}")
# The exact predicates elsewhere rely on every product being rounded.
set_source_files_properties(src/particles/basis.c src/particles/cholesky.c src/particles/matern.c
  PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
target_compile_options(trackpressure PRIVATE -fno-semantic-interposition)
target_include_directories(trackpressure
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE src ${QHULL_INCLUDE_DIR})
target_link_libraries(trackpressure PRIVATE OpenMP::OpenMP_C ZLIB::ZLIB
  $<BUILD_INTERFACE:${LAPACKE_LIBRARY}> $<INSTALL_INTERFACE:lapacke> LAPACK::LAPACK
  $<BUILD_INTERFACE:${QHULL_LIBRARY}> $<INSTALL_INTERFACE:qhull_r> m)

include(cmake/SharedLibrary.cmake)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(TrackPressureConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/trackpressure.pc.in trackpressure.pc @ONLY)
configure_file(cmake/trackpressure-shared.pc.in trackpressure-shared.pc @ONLY)
install(TARGETS trackpressure trackpressure_shared EXPORT TrackPressureTargets
  ARCHIVE DESTINATION lib LIBRARY DESTINATION lib RUNTIME DESTINATION bin)
install(DIRECTORY include/trackpressure DESTINATION include)
install(EXPORT TrackPressureTargets NAMESPACE TrackPressure:: DESTINATION lib/cmake/TrackPressure)
install(FILES cmake/TrackPressureConfig.cmake "${PROJECT_BINARY_DIR}/TrackPressureConfigVersion.cmake"
  DESTINATION lib/cmake/TrackPressure)
install(FILES "${PROJECT_BINARY_DIR}/trackpressure.pc" "${PROJECT_BINARY_DIR}/trackpressure-shared.pc"
  DESTINATION lib/pkgconfig)

get_filename_component(repository "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)
get_filename_component(default_data "${repository}/../shared/data" ABSOLUTE)
if(NOT EXISTS "${default_data}")
  set(default_data "")
endif()
set(TRACKPRESSURE_REFERENCE_DATA "${default_data}" CACHE PATH
  "Reference recordings; tests that need them are skipped when this is empty")

if(BUILD_TESTING AND EXISTS "${repository}/Testing/Core")
  add_subdirectory("${repository}/Testing/Core" Testing)
endif()
if(TRACKPRESSURE_BENCHMARKS)
  add_subdirectory("${repository}/Testing/Benchmarks" Benchmarks)
endif()
