tightbound_add_program(sdp-bench
  SOURCES main.cpp folders.cpp kernels.cpp solvers.cpp
  LIBRARIES tightbound_cli_solver fmt::fmt ${TIGHTBOUND_OPENBLAS} ${TIGHTBOUND_LAPACKE}
            OpenMP::OpenMP_CXX Eigen3::Eigen)
# The kernels are timed through the solver's internal headers.
target_include_directories(sdp-bench PRIVATE ${PROJECT_SOURCE_DIR}/solver/src)
add_dependencies(sdp-bench sdp-solve)
