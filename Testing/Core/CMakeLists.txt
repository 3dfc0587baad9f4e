find_package(cmocka REQUIRED)

# Every source that is not a test is a helper that any test may call.
file(GLOB helpers CONFIGURE_DEPENDS *.c */*.c)
list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
add_library(test_support STATIC ${helpers})
target_include_directories(test_support PUBLIC . "${PROJECT_SOURCE_DIR}/src" ${CMOCKA_INCLUDE_DIR})
target_link_libraries(test_support PUBLIC TrackPressure::Core OpenMP::OpenMP_C ${CMOCKA_LIBRARY} m)
target_compile_definitions(test_support PUBLIC
  TP_TEST_SOURCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}"
  TP_REFERENCE_DATA="${TRACKPRESSURE_REFERENCE_DATA}")
if(WIN32)
  target_include_directories(test_support PUBLIC windows)
  target_compile_options(test_support PUBLIC "SHELL:-include posix.h")
  target_link_libraries(test_support PUBLIC -Wl,--undefined=sem_init synchronization)
endif()

# <module>/test_<topic>.c becomes the program <module>_<topic> and the test core.<module>_<topic>.
file(GLOB tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.c)
foreach(source IN LISTS tests)
  string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "\\1_\\2" name "${source}")
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME core.${name} COMMAND ${name})
  set_tests_properties(core.${name} PROPERTIES
    LABELS core TIMEOUT 300 ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()
