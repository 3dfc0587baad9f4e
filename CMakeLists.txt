cmake_minimum_required(VERSION 3.18)
if(NOT DEFINED CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type")
endif()
project(TrackPressure LANGUAGES C CXX)

include(CTest)
include(GNUInstallDirs)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

option(TRACKPRESSURE_HELP "Build the pages for ParaView's Help window" ON)

add_subdirectory(Core)

# With no components named, ParaView and VTK ask for every library that they were built with.
find_package(ParaView REQUIRED
  COMPONENTS RemotingServerManager RemotingCore RemotingClientServerStream)
if(ParaView_VERSION VERSION_LESS 5.11)
  message(FATAL_ERROR "ParaView ${ParaView_VERSION} is too old. Use 5.11 or later, or ./run --paraview 6.")
endif()
file(STRINGS Filters/vtk.module vtk_modules REGEX "^ *VTK::")
list(TRANSFORM vtk_modules REPLACE "^ *VTK::" "")
find_package(VTK REQUIRED COMPONENTS ${vtk_modules})
if(EXISTS "${ParaView_PREFIX_PATH}/conda-meta")
  set(TRACKPRESSURE_CONDA_PARAVIEW ON)
endif()
set(BUILD_SHARED_LIBS ON)
paraview_plugin_scan(PLUGIN_FILES "${PROJECT_SOURCE_DIR}/paraview.plugin"
  PROVIDES_PLUGINS plugins ENABLE_BY_DEFAULT ON HIDE_PLUGINS_FROM_CACHE ON)
# ParaView builds the folder that it has on record for the descriptor. That cannot be this one:
# Qt 6 walks the subdirectories, and would go in circles.
set_property(GLOBAL PROPERTY _paraview_plugin_TrackPressure_file
  "${PROJECT_SOURCE_DIR}/Plugin/CMakeLists.txt")
paraview_plugin_build(PLUGINS ${plugins} INSTALL_HEADERS OFF
  LIBRARY_DESTINATION lib RUNTIME_DESTINATION bin)

# ParaView's rules also install two archives that are already linked into the plugin.
install(CODE [[file(REMOVE
  "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/libvtkTrackPressureFiltersCS.a"
  "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/TrackPressure/libvtkTrackPressureFilters.a")]])
install(DIRECTORY Data docs DESTINATION share/trackpressure PATTERN __pycache__ EXCLUDE)
install(FILES README.md LICENSE CITATION.cff DESTINATION share/trackpressure)

set(CPACK_GENERATOR TGZ)
if(NOT TRACKPRESSURE_CONDA_PARAVIEW)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_NAME trackpressure)
set(CPACK_PACKAGE_VERSION ${TrackPressureCore_VERSION})
set(CPACK_PACKAGE_CONTACT "The TrackPressure contributors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "ParaView plugin for pressure from particle tracks and PIV")
set(CPACK_PACKAGE_DESCRIPTION "Turns particle tracks (LPT, PTV) and PIV fields into pressure: in the
volume, on surfaces, and as loads. Includes a batch command and the C library.")
set(CPACK_SYSTEM_NAME
  paraview${ParaView_VERSION_MAJOR}.${ParaView_VERSION_MINOR}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3-paraview, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS mpi-default-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libqhull-dev, zlib1g-dev, liblapacke-dev, libopenblas-dev")
include(CPack)

if(BUILD_TESTING)
  add_subdirectory(Testing)
endif()
