# Defines TrackPressure::Core, which is static, and TrackPressure::Shared.
include(CMakeFindDependencyMacro)
find_dependency(OpenMP COMPONENTS C)
find_dependency(LAPACK)
find_dependency(ZLIB)
include("${CMAKE_CURRENT_LIST_DIR}/TrackPressureTargets.cmake")
