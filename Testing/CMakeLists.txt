find_program(PVPYTHON_EXECUTABLE pvpython HINTS "${ParaView_PREFIX_PATH}/bin" REQUIRED)
find_program(XVFB_RUN_EXECUTABLE xvfb-run)

# Pipeline/test_<topic>.py becomes the test pipeline.<topic>.
set(environment
  "TRACKPRESSURE_PLUGIN=$<TARGET_FILE:TrackPressure>"
  "TRACKPRESSURE_REFERENCE_DATA=${TRACKPRESSURE_REFERENCE_DATA}"
  OMP_WAIT_POLICY=passive)
file(GLOB tests CONFIGURE_DEPENDS Pipeline/test_*.py)
foreach(script IN LISTS tests)
  string(REGEX REPLACE "^.*/test_(.*)\\.py$" "pipeline.\\1" name "${script}")
  add_test(NAME ${name} COMMAND "${PVPYTHON_EXECUTABLE}" --dr "${script}")
  set_tests_properties(${name} PROPERTIES LABELS pipeline TIMEOUT 400 ENVIRONMENT "${environment}")
endforeach()

if(NOT XVFB_RUN_EXECUTABLE)
  message(STATUS "Without xvfb-run, the GUI's tests are left out")
  return()
endif()

# Gui/test_<topic>.py, the tests that need a display, become gui.<topic>.
set(gui_environment "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/Pipeline"
  LP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1)
file(GLOB tests CONFIGURE_DEPENDS Gui/test_*.py)
foreach(script IN LISTS tests)
  string(REGEX REPLACE "^.*/test_(.*)\\.py$" "gui.\\1" name "${script}")
  add_test(NAME ${name} COMMAND xvfb-run -a -s "-noreset -screen 0 1600x1000x24"
    "${PVPYTHON_EXECUTABLE}" --dr "${script}")
  set_tests_properties(${name} PROPERTIES LABELS gui TIMEOUT 400 RESOURCE_LOCK display
    ENVIRONMENT "${environment};${gui_environment}")
endforeach()
