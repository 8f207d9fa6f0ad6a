# libFuzzer programs under the address and undefined-behaviour sanitizers. They compile only the
# readers, so this folder is also a project of its own:
#   cmake -S tests/fuzz -B build-fuzz -DCMAKE_CXX_COMPILER=clang++ && cmake --build build-fuzz
cmake_minimum_required(VERSION 3.22)
project(tightbound_fuzzers LANGUAGES CXX)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "The fuzzers need Clang: configure with -DCMAKE_CXX_COMPILER=clang++")
endif()
cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)

function(tightbound_add_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;INCLUDES;LIBRARIES")
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  add_executable(${name} ${arg_SOURCES})
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_compile_definitions(${name} PRIVATE _GLIBCXX_ASSERTIONS)
  target_compile_options(${name} PRIVATE -g -O1 ${sanitizers})
  target_link_options(${name} PRIVATE ${sanitizers})
  target_include_directories(${name} PRIVATE ${arg_INCLUDES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
endfunction()

find_package(ZLIB REQUIRED)
file(GLOB sdpa_sources CONFIGURE_DEPENDS ${root}/solver/src/io/*.cpp)
tightbound_add_fuzzer(fuzz-sdpa
  SOURCES sdpa_fuzzer.cpp ${sdpa_sources} ${root}/solver/src/model/problem.cpp
          ${root}/solver/src/runtime/memory.cpp
  INCLUDES ${root}/solver/include ${root}/solver/src
  LIBRARIES ZLIB::ZLIB)

find_package(nlohmann_json REQUIRED)
find_library(fuzz_gmp gmp REQUIRED)
file(GLOB checker_sources CONFIGURE_DEPENDS ${root}/pep/checker/src/checker/*.cpp)
tightbound_add_fuzzer(fuzz-certificate
  SOURCES certificate_fuzzer.cpp ${checker_sources}
  INCLUDES ${root}/pep/checker/include ${root}/pep/checker/src
  LIBRARIES ${fuzz_gmp} nlohmann_json::nlohmann_json)
