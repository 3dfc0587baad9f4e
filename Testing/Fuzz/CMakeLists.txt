# libFuzzer targets for the readers, under ASan and UBSan. This is a project of its own, for Clang.
cmake_minimum_required(VERSION 3.18)
project(TrackPressureFuzz LANGUAGES C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)

set(sanitizers address,undefined,float-cast-overflow)
add_compile_options(-O1 -g -fsanitize=fuzzer-no-link,${sanitizers} -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,${sanitizers})

set(core "${CMAKE_CURRENT_SOURCE_DIR}/../../Core")
file(GLOB sources CONFIGURE_DEPENDS "${core}/src/base/*.c" "${core}/src/io/*.c")
list(FILTER sources EXCLUDE REGEX "/version\\.c$")
add_library(readers STATIC ${sources} ../Core/io/exercise.c ../Core/io/files.c)
target_include_directories(readers PRIVATE "${core}/include" "${core}/src")
target_compile_definitions(readers PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(readers PRIVATE OpenMP::OpenMP_C ZLIB::ZLIB m)

foreach(target fuzz_tracks fuzz_piv fuzz_tecplot fuzz_binary)
  add_executable(${target} ${target}.c)
  target_link_libraries(${target} PRIVATE readers)
endforeach()
