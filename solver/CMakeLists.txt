file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(tightbound_solver STATIC ${sources})
add_library(tightbound::solver ALIAS tightbound_solver)
tightbound_configure(tightbound_solver)
target_include_directories(tightbound_solver
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)

# What the PEP library shares with the solver, and no caller sees: src/linalg and src/runtime.
add_library(tightbound_internal INTERFACE)
target_include_directories(tightbound_internal INTERFACE src)

# Double-double arithmetic relies on each operation being rounded as written.
target_compile_options(tightbound_solver PRIVATE -ffp-contract=off)
target_compile_options(tightbound_internal INTERFACE -ffp-contract=off)
# OpenMP is only linked, to hold OpenBLAS to one thread a call. src/runtime starts all threads.
target_link_libraries(tightbound_solver
  PRIVATE ${TIGHTBOUND_OPENBLAS} ${TIGHTBOUND_LAPACKE} tightbound::amd ZLIB::ZLIB
  INTERFACE $<LINK_ONLY:OpenMP::OpenMP_CXX>)
