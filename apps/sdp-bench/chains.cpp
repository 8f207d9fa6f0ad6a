#include <sys/resource.h>

#include <ctime>
#include <random>

#include "bench.hpp"
#include "cli/progress.hpp"
#include "ipm/interior_point.hpp"

namespace tightbound::bench {
namespace {

/// Prints the time of work(), which returns its iterations, and the process's peak memory so far.
template <class Work>
void time_chain(Report& report, const char* task, int blocks, const Work& work) {
  if (cli::interrupted()) return;
  const double start = now();
  const std::clock_t cpu_start = std::clock();
  const int iterations = work();
  const double seconds = now() - start;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  report.print({{"task", task},
                {"blocks", blocks},
                {"iterations", iterations},
                {"seconds", seconds},
                {"cpu_seconds", static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC},
                {"peak_megabytes", static_cast<double>(usage.ru_maxrss) / 1024}});
}

template <class Real>
void time_iterations(Report& report, const char* task, const sdp::detail::Structure& structure) {
  sdp::detail::InteriorPoint<Real> method(structure, {sdp::detail::SearchDirection::hkm, true});
  time_chain(report, task, static_cast<int>(structure.blocks.size()), [&] {
    int iterations = 0;
    while (iterations < 8 && method.step()) ++iterations;
    return iterations;
  });
}

}  // namespace

sdp::Problem chain_problem(int blocks) {
  constexpr int order = 6;
  std::mt19937 random(1);
  // Adds three products, and returns their value at the identity.
  const auto add_products = [&](int block, sdp::Form& form) {
    double value = 0;
    for (int k = 0; k < 3; ++k) {
      const sdp::Product product{block, static_cast<int>(random() % order),
                                 static_cast<int>(random() % order),
                                 std::uniform_real_distribution(-3.0, 3.0)(random)};
      form.products.push_back(product);
      if (product.left == product.right) value += product.weight;
    }
    return value;
  };
  sdp::Problem problem;
  sdp::Form objective;
  for (int b = 0; b < blocks; ++b) {
    problem.add_block(order);
    add_products(b, objective);
    sdp::Form trace;
    for (int i = 0; i < order; ++i) trace.products.push_back({b, i, i, 1});
    problem.add_row(trace, sdp::Relation::equal, order);
    for (int link = 0; link < 3 && b > 0; ++link) {
      sdp::Form form;
      const double earlier = add_products(b - 1, form);
      const double rhs = earlier + add_products(b, form);
      problem.add_row(form, sdp::Relation::equal, rhs);
    }
  }
  problem.set_objective(sdp::Goal::maximize, objective);
  return problem;
}

void time_chains(const Settings& settings) {
  Report report(settings, {{"task", -26},
                           {"blocks", 6},
                           {"iterations", 10},
                           {"seconds", 8, "{:.3f}"},
                           {"cpu_seconds", 8, "{:.3f}", "CPU s"},
                           {"peak_megabytes", 8, "{:.0f}", "peak MB"}});
  for (const int blocks : {5000, 50000}) {
    const sdp::Problem problem = chain_problem(blocks);
    time_chain(report, "solve", blocks, [&] {
      const sdp::Result result = sdp::solve(
          problem, {.threads = settings.threads,
                    .poll = [](std::string_view /*phase*/) { return !cli::interrupted(); }});
      if (result.status != sdp::Status::optimal && !cli::interrupted()) {
        throw std::runtime_error("a chain was not solved: " + result.reason);
      }
      return result.iterations;
    });
  }
  const sdp::detail::Runtime runtime({.threads = settings.threads});
  const sdp::detail::Structure structure(sdp::detail::to_program(chain_problem(5000)));
  time_iterations<double>(report, "iterate in double", structure);
  time_iterations<sdp::detail::DoubleDouble>(report, "iterate in double-double", structure);
}

}  // namespace tightbound::bench
