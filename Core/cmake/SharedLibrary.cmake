# The static library's objects as a shared one, which exports only what the public headers declare.
if(WIN32)
  set(exports "${PROJECT_BINARY_DIR}/exports.def")
elseif(APPLE)
  set(exports "${PROJECT_BINARY_DIR}/exports.exp")
  set(export_options "LINKER:-exported_symbols_list,${exports}")
else()
  set(exports "${PROJECT_BINARY_DIR}/exports.map")
  # OpenMP's threads outlive a call, so the library must not be unloaded.
  set(export_options "LINKER:--version-script=${exports},-z,nodelete")
endif()
file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/include/trackpressure/*.h")
set(lister "${CMAKE_CURRENT_LIST_DIR}/list_exports.cmake")
add_custom_command(OUTPUT "${exports}" DEPENDS ${headers} "${lister}" VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DINCLUDE=${PROJECT_SOURCE_DIR}/include/trackpressure"
    "-DOUTPUT=${exports}" -P "${lister}")

add_library(trackpressure_shared SHARED $<TARGET_OBJECTS:trackpressure> "${exports}")
add_library(TrackPressure::Shared ALIAS trackpressure_shared)
# Structs may grow with each minor version, so that is part of the library's name.
set_target_properties(trackpressure_shared PROPERTIES
  OUTPUT_NAME trackpressure EXPORT_NAME Shared LINKER_LANGUAGE C LINK_DEPENDS "${exports}"
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(trackpressure_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_options(trackpressure_shared PRIVATE ${export_options})
get_target_property(dependencies trackpressure LINK_LIBRARIES)
target_link_libraries(trackpressure_shared PRIVATE ${dependencies})
