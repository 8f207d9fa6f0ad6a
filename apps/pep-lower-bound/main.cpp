// Runs a method on the pair of functions that proves the lower bound.

#include <algorithm>

#include "cli/command.hpp"
#include "tightbound/pep/lower_bound.hpp"
#include "tightbound/pep/methods.hpp"

namespace {

using namespace tightbound;

struct LowerBoundSettings {
  std::vector<int> N{10};
  double epsilon = 0.01;
  double L = 1;
  std::string method = "nolips";
};

struct Interruption {};

cli::Record run_on_hard_instance(const LowerBoundSettings& settings, int N,
                                 const cli::ProgressLine& progress) {
  const pep::HardInstance hard(N, settings.epsilon, settings.L);
  const pep::Oracle f = [&, objective = hard.objective()](const pep::Vector& x) {
    if (cli::interrupted()) throw Interruption{};
    progress.update("N = " + std::to_string(N) + ", iteration " +
                    std::to_string(hard.mirror_calls() + 1));
    return objective(x);
  };
  const auto run = settings.method == "nolips" ? pep::run_nolips : pep::run_iga;
  const pep::Vector output = run(f, hard.kernel(), hard.start(), 1 / settings.L, N).back();
  return {{"N", N},
          {"method", settings.method},
          {"dimension", hard.dimension()},
          {"ratio", hard.ratio(output)},
          {"bound", hard.bound()},
          {"support", std::ranges::count_if(output, [](double entry) { return entry != 0; })},
          {"primal_calls", hard.primal_calls()},
          {"mirror_calls", hard.mirror_calls()}};
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command(
      "pep-lower-bound",
      "Runs a method, with step 1/L, on functions f and h in dimension 2N + 1 that are hard for\n"
      "every Bregman first-order method: (f(xN) - f*) / (L D_h(x*, x0)) >= (1 - epsilon) / (2N + "
      "1).",
      "pep-lower-bound -N 1,10,100\n"
      "pep-lower-bound -N 200 --epsilon 1e-3 --method iga --json");
  LowerBoundSettings settings;
  command.option(
      "-N", "LIST",
      [&](const std::string& text) {
        constexpr int largest = 2000;  // the run keeps N iterates in dimension 2 N + 1
        settings.N = cli::parse_integer_list(text, 1, largest);
      },
      "Iterations: 100, 1,2,5 or 1..20 (default 10)");
  command.option("--epsilon", "NUMBER", cli::positive_number(settings.epsilon),
                 "The share of the bound that is given up, below 1 (default 0.01)");
  command.option("--L", "NUMBER", cli::positive_number(settings.L),
                 "The constant of relative smoothness (default 1)");
  command.choice("--method", {"nolips", "iga"}, settings.method,
                 "The method to run (default nolips)");

  return command.run(argc, argv, [&] {
    cli::Printer printer(
        command.format(),
        {{"N", 5}, {"dimension", 10}, {"ratio", 16}, {"bound", 16}, {"support", 8}});
    const cli::ProgressLine progress(command.verbosity());
    try {
      for (const int N : settings.N) printer.print(run_on_hard_instance(settings, N, progress));
    } catch (const Interruption&) {
      cli::message("interrupted");
      return cli::exit_inconclusive;
    }
    return cli::exit_conclusive;
  });
}
