tightbound_add_program(sdp-bench
  SOURCES main.cpp chains.cpp folders.cpp kernels.cpp solvers.cpp
  LIBRARIES tightbound_cli_solver fmt::fmt tightbound_internal)
target_include_directories(sdp-bench PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# The program carries the script that runs Clarabel, as a string.
file(READ clarabel_peer.py script)
file(CONFIGURE OUTPUT clarabel_peer.inc CONTENT "R\"py(@script@)py\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS clarabel_peer.py)
target_compile_options(sdp-bench PRIVATE -ffp-contract=off)
add_dependencies(sdp-bench sdp-solve)
