cmake_minimum_required(VERSION 3.22)
project(tightbound VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Exact worst cases of optimisation methods")

# As part of another project, or of the Python package, only the libraries are built.
set(stands_alone OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(stands_alone ON)
endif()

option(TIGHTBOUND_NATIVE "Compile everything for this machine's CPU only" OFF)
option(TIGHTBOUND_BUILD_APPS "Build the programs" ${stands_alone})
option(TIGHTBOUND_BUILD_TESTS "Build the tests" ${stands_alone})
option(TIGHTBOUND_INSTALL "Add the install and package rules" ${stands_alone})
option(TIGHTBOUND_BUILD_FUZZERS "Build the libFuzzer programs (needs Clang)" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

# A dependency is built once, and a unity build is the fastest way.
if(NOT stands_alone AND NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()

include(cmake/Targets.cmake)
include(third_party/dependencies.cmake)

add_subdirectory(solver)
add_subdirectory(pep)
if(TIGHTBOUND_BUILD_APPS)
  add_subdirectory(apps)
elseif(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  add_subdirectory(apps/python)
endif()
if(TIGHTBOUND_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TIGHTBOUND_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
if(TIGHTBOUND_INSTALL)
  include(cmake/Install.cmake)
endif()
