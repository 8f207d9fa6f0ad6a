// Three proximal steps of size 2 on a convex function leave a gap of at most 1/24 (Taylor,
// Hendrickx and Glineur 2017). The certificate needs every library that the package links.

#include <cmath>
#include <cstdio>
#include <tightbound/pep.hpp>

int main() {
  using namespace tightbound::pep;
  const Model model;
  const Function f = model.function(convex());
  const Point optimum = f.minimizer();
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - optimum) <= 1);
  for (int k = 0; k < 3; ++k) x = proximal_step(f, x, 2).point;
  model.measure(f(x) - f(optimum));

  const Result result = solve(model);
  if (result.status != Status::optimal) return 1;
  std::printf("worst case %.9f\n", *result.value);
  return std::abs(*result.value * 24 - 1) < 1e-7 && verify(certify(result).json).valid ? 0 : 1;
}
