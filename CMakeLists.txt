cmake_minimum_required(VERSION 3.22)
project(tightbound VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Exact worst cases of optimisation methods")

option(TIGHTBOUND_NATIVE "Tune for this machine's CPU; OFF gives a portable build" ON)
option(TIGHTBOUND_BUILD_APPS "Build the programs" ${PROJECT_IS_TOP_LEVEL})
option(TIGHTBOUND_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TIGHTBOUND_INSTALL "Add the install and package rules" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(cmake/Targets.cmake)
include(third_party/dependencies.cmake)

add_subdirectory(solver)
add_subdirectory(pep)
if(TIGHTBOUND_BUILD_APPS)
  add_subdirectory(apps)
endif()
if(TIGHTBOUND_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TIGHTBOUND_INSTALL)
  include(cmake/Install.cmake)
endif()
