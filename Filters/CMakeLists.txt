# vtk*.h are the classes that ParaView wraps; the other files are their shared helpers.
file(GLOB sources CONFIGURE_DEPENDS *.cxx)
file(GLOB headers CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" vtk*.h)
# Static, so that the plugin is a single file.
vtk_module_add_module(TrackPressure::Filters FORCE_STATIC SOURCES ${sources} HEADERS ${headers})
vtk_module_set_property(TrackPressure::Filters PROPERTY POSITION_INDEPENDENT_CODE VALUE ON)
vtk_module_link(TrackPressure::Filters PUBLIC TrackPressure::Core)
vtk_module_compile_options(TrackPressure::Filters
  PRIVATE -Wall -Wextra $<$<BOOL:${TRACKPRESSURE_WERROR}>:-Werror>)

find_library(MATIO_LIBRARY matio)
find_path(MATIO_INCLUDE_DIR matio.h)
if(MATIO_LIBRARY AND MATIO_INCLUDE_DIR)
  vtk_module_link(TrackPressure::Filters PRIVATE "${MATIO_LIBRARY}")
  vtk_module_include(TrackPressure::Filters SYSTEM PRIVATE "${MATIO_INCLUDE_DIR}")
  set_source_files_properties(MatlabAccess.cxx PROPERTIES COMPILE_DEFINITIONS TRACKPRESSURE_HAS_MATIO)
else()
  message(STATUS "matio was not found, so MATLAB files will be refused")
endif()
