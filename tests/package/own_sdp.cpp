// The largest eigenvalue of [2 1; 1 2] is 3: maximise <C, X> subject to trace(X) = 1, X PSD.

#include <cmath>
#include <cstdio>
#include <tightbound/sdp/solve.hpp>

int main() {
  using namespace tightbound::sdp;
  Problem problem;
  const int X = problem.add_block(2);
  problem.add_row({.products = {{X, 0, 0, 1}, {X, 1, 1, 1}}}, Relation::equal, 1);
  problem.set_objective(Goal::maximize, {.products = {{X, 0, 0, 2}, {X, 0, 1, 2}, {X, 1, 1, 2}}});

  const Result result = solve(problem);
  std::printf("largest eigenvalue %.9f\n", result.primal_value);
  return result.status == Status::optimal && std::abs(result.primal_value - 3) < 1e-7 ? 0 : 1;
}
