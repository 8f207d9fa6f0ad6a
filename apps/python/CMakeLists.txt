# The extension module. pip builds it through scikit-build-core; see pyproject.toml.
if(NOT SKBUILD)
  return()
endif()

find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
if(NOT Python_Development.Module_FOUND)
  message(FATAL_ERROR "Tightbound needs Python's headers: the Debian package python3-dev")
endif()
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE ${sources} ../cli/src/files.cpp)
target_include_directories(_core PRIVATE ../cli/include ../../pep/src)
# The bindings only pass arguments on, and compile much faster at -O1.
target_compile_options(_core PRIVATE -O1 -Wall -Wextra -Wno-missing-field-initializers)
target_compile_definitions(_core PRIVATE TIGHTBOUND_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE tightbound::pep tightbound_internal fmt::fmt
  nlohmann_json::nlohmann_json)
# Each file opens the namespace that it binds, and those of the two libraries share names.
set_source_files_properties(src/sdp.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The run path selects OpenBLAS's OpenMP build.
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

nanobind_add_stub(tightbound_stub MODULE _core OUTPUT _core.pyi
  PYTHON_PATH $<TARGET_FILE_DIR:_core> PATTERN_FILE ${CMAKE_CURRENT_SOURCE_DIR}/src/stub.pattern
  DEPENDS _core src/stub.pattern)

install(TARGETS _core LIBRARY DESTINATION tightbound COMPONENT python)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_core.pyi DESTINATION tightbound COMPONENT python)
