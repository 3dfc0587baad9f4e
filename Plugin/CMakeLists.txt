# A proxy includes Shared/<Name>.xml by writing @<Name>@.
file(GLOB fragments CONFIGURE_DEPENDS Shared/*.xml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${fragments})
foreach(fragment IN LISTS fragments)
  get_filename_component(name "${fragment}" NAME_WE)
  file(READ "${fragment}" ${name})
endforeach()

file(GLOB proxies CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" Proxies/*.xml)
foreach(proxy IN LISTS proxies)
  configure_file(${proxy} ${proxy} @ONLY)
endforeach()
list(TRANSFORM proxies PREPEND "${CMAKE_CURRENT_BINARY_DIR}/")

file(GLOB python_modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" trackpressure/*.py)

paraview_add_plugin(TrackPressure
  VERSION ${TrackPressureCore_VERSION}
  REQUIRED_ON_SERVER
  MODULES TrackPressure::Filters
  MODULE_FILES "${PROJECT_SOURCE_DIR}/Filters/vtk.module"
  XML_DOCUMENTATION ${TRACKPRESSURE_HELP}
  PYTHON_MODULES ${python_modules}
  SERVER_MANAGER_XML ${proxies})
target_include_directories(TrackPressure BEFORE PRIVATE Overrides)

# The build folder has the layout of an installation, so the commands run from both.
function(provide source destination)
  get_filename_component(name "${source}" NAME)
  configure_file("${source}" "${PROJECT_BINARY_DIR}/${destination}/${name}" COPYONLY)
  install(${ARGN} "${source}" DESTINATION "${destination}")
endfunction()
provide(Commands/trackpressure bin PROGRAMS)
provide(Commands/trackpressure-batch bin PROGRAMS)
configure_file(Commands/environment.sh.in environment.sh @ONLY)
provide("${CMAKE_CURRENT_BINARY_DIR}/environment.sh" share/trackpressure FILES)
if(TRACKPRESSURE_CONDA_PARAVIEW)
  provide(../Scripts/install-paraview-6 share/trackpressure PROGRAMS)
endif()
provide(Commands/start_batch.py share/trackpressure FILES)
provide("Macros/Compare Methods.py" share/trackpressure/Macros FILES)
provide("Macros/Show Pressure.py" share/trackpressure/Macros FILES)
