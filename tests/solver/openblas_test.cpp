#include <cblas.h>

#include <catch2/catch.hpp>

TEST_CASE("The OpenBLAS that runs is its OpenMP build") {
  CHECK(openblas_get_parallel() == OPENBLAS_OPENMP);
}
