set(TIGHTBOUND_TEST_FILES "" CACHE STRING
  "Build only the test files whose path matches this regular expression")

# Catch2's macros are slow to optimise, and the work is in the libraries.
function(tightbound_configure_test target)
  tightbound_configure(${target})
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  target_compile_definitions(${target} PRIVATE CATCH_CONFIG_FAST_COMPILE)
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(tightbound_test_support STATIC ${support_sources})
tightbound_configure_test(tightbound_test_support)
target_include_directories(tightbound_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tightbound_test_support PUBLIC Catch2::Catch2)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(tightbound_test_support PUBLIC support/catch3)
  target_link_libraries(tightbound_test_support PUBLIC Catch2::Catch2WithMain)
  set(allow_no_tests --allow-running-no-tests)
endif()
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "TIGHTBOUND_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";TIGHTBOUND_BIN_DIR=\"${PROJECT_BINARY_DIR}/bin\"")

# The program test-<folder>, and three ctest entries for it, labelled quick, slow and reference.
function(tightbound_add_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  if(TIGHTBOUND_TEST_FILES)
    list(FILTER sources INCLUDE REGEX ${TIGHTBOUND_TEST_FILES})
  endif()
  if(NOT sources)
    set(sources support/main.cpp)
  endif()

  set(target test-${folder})
  add_executable(${target} ${sources})
  tightbound_configure_test(${target})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${target} PRIVATE
    tightbound_test_support ${ARGN} ${TIGHTBOUND_OPENBLAS} ${TIGHTBOUND_LAPACKE}
    Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)

  add_test(NAME ${folder}-quick COMMAND ${target} "~[slow]~[reference]~[.]" ${allow_no_tests})
  add_test(NAME ${folder}-slow COMMAND ${target} "[slow]~[reference]" ${allow_no_tests})
  add_test(NAME ${folder}-reference COMMAND ${target} "[reference]" ${allow_no_tests})
  foreach(label quick slow reference)
    set_tests_properties(${folder}-${label} PROPERTIES LABELS ${label})
  endforeach()
endfunction()

tightbound_add_tests(solver tightbound::solver)
target_include_directories(test-solver PRIVATE ${PROJECT_SOURCE_DIR}/solver/src)
target_compile_options(test-solver PRIVATE -ffp-contract=off)

tightbound_add_tests(pep tightbound::pep tightbound::checker tightbound_internal)
target_include_directories(test-pep PRIVATE ${PROJECT_SOURCE_DIR}/pep/src)

add_executable(stress limits/stress.cpp)
tightbound_configure(stress)
set_target_properties(stress PROPERTIES
  EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(stress PRIVATE tightbound::pep)

if(TIGHTBOUND_BUILD_APPS)
  tightbound_add_tests(apps tightbound::pep $<TARGET_NAME_IF_EXISTS:tightbound_cli>)
  include(tutorial.cmake)
  get_property(programs GLOBAL PROPERTY TIGHTBOUND_PROGRAMS)
  if(NOT TIGHTBOUND_TEST_FILES)
    add_dependencies(test-apps tutorial ${programs})
  endif()
endif()
