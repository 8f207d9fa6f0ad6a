# With CMAKE_UNITY_BUILD, the sources of each folder are compiled as one.
function(tightbound_group_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# Settings that every target of the project shares.
function(tightbound_configure target)
  tightbound_group_by_folder(${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-missing-field-initializers -fno-math-errno -fopenmp-simd)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Position-independent code may still inline the library's own functions.
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
    if(CMAKE_UNITY_BUILD)
      # GCC would take each included source for a header.
      target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
    endif()
    if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
      # GCC 12 raises these inside its own AVX-512 intrinsics, std::string and std::vector.
      target_compile_options(${target} PRIVATE
        -Wno-maybe-uninitialized -Wno-uninitialized -Wno-restrict -Wno-array-bounds
        -Wno-stringop-overflow -Wno-stringop-overread -Wno-free-nonheap-object)
    else()
      # Raised for any call that returns a reference and is given a temporary, such as a key.
      target_compile_options(${target} PRIVATE -Wno-dangling-reference)
    endif()
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  # A parent project that sets no build type would otherwise get an unoptimised solver.
  target_compile_options(${target} PRIVATE "$<$<CONFIG:>:-O3;-DNDEBUG>")
  if(TIGHTBOUND_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
endfunction()

# tightbound_add_program(<name> SOURCES <file>... [LIBRARIES <target>...])
# A program in bin/ that links tightbound_cli, is installed, and is built before test-apps.
function(tightbound_add_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  tightbound_configure(${name})
  target_link_libraries(${name} PRIVATE tightbound_cli ${arg_LIBRARIES})
  set_property(GLOBAL APPEND PROPERTY TIGHTBOUND_PROGRAMS ${name})
endfunction()
