#include "linalg/dispatch.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <vector>

namespace tightbound::sdp::detail {
namespace {

TEST_CASE("each copy of a kernel finds the exact error of a product") {
  std::mt19937 random(1);
  std::vector<double> a(1001);
  std::vector<double> exact(a.size());
  const double b = std::sqrt(3.0);
  for (std::size_t i = 0; i < a.size(); ++i) {
    a[i] = std::ldexp(std::normal_distribution()(random), static_cast<int>(i) - 500);
    exact[i] = std::fma(a[i], b, -(a[i] * b));
  }
  for (int set = 0; set <= static_cast<int>(widest_instruction_set()); ++set) {
    std::vector<double> errors(a.size());
    const auto kernel = [&](auto cpu) {
      for (std::size_t i = 0; i < a.size(); ++i) errors[i] = cpu.product_error(a[i], b, a[i] * b);
      return cpu.lanes;
    };
    CHECK(dispatch(kernel, static_cast<InstructionSet>(set)) == 2 << set);
    CHECK(errors == exact);
  }
  CHECK(product_error(a[0], b, a[0] * b) == exact[0]);
}

}  // namespace
}  // namespace tightbound::sdp::detail
