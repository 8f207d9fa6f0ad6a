// Mixing steps of decentralised methods (Colla and Hendrickx 2021, 2022).

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::pep {
namespace {

// A round has one sample for each node: its input and its output, both less the mean.
FunctionClass mixing_class(int nodes, const Rational& lo, const Rational& hi, bool time_varying) {
  check::that(nodes >= 1, "the number of nodes", "at least 1", nodes);
  check::that(hi >= -1 && hi <= 1, "hi", "between -1 and 1", hi);
  check::that(lo >= -1 && lo <= hi, "lo", "between -1 and hi", lo);
  // These are the conditions of a symmetric linear operator on the stacked vectors. They imply that
  // XY is symmetric, and that hi XX - XY and XY - lo XX are PSD.
  const auto conditions = [=](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    const auto entry = [&](int first, int other) {
      Scalar sum;
      for (int a = 0; a < nodes; ++a) {
        const Sample& i = s[first + a];
        const Sample& j = s[other + a];
        sum += dot(i.gradient - lo * i.point, hi * j.point - j.gradient);
      }
      return sum;
    };
    const auto run = [](int first, std::size_t count) {
      std::vector<int> indices(count);
      std::iota(indices.begin(), indices.end(), first);
      return indices;
    };
    std::vector<int> rounds;
    for (int first = 0; first < std::ssize(s); first += nodes) {
      rounds.push_back(first);
      if (time_varying) {
        out.require("spectrum in round " + std::to_string(first / nodes), run(first, nodes),
                    entry(first, first) >= 0);
      }
    }
    if (!time_varying) {
      out.require_psd("spectrum", run(0, s.size()), rules::matrix_on(rounds, entry));
    }
  };
  return built_in({.name = time_varying ? "time_varying_mixing_matrix" : "mixing_matrix",
                   .parameters = {{"nodes", nodes}, {"lo", lo}, {"hi", hi}},
                   .has_values = false,
                   .all_samples = conditions},
                  nodes);
}

void check_one_vector_per_node(std::size_t nodes, const std::vector<Point>& x) {
  if (x.size() != nodes) {
    throw std::invalid_argument("the mixing matrix is for " + std::to_string(nodes) +
                                " nodes, but there are " + std::to_string(x.size()) + " vectors");
  }
}

}  // namespace

std::vector<Point> consensus_step(const std::vector<std::vector<Rational>>& W,
                                  const std::vector<Point>& x) {
  check_one_vector_per_node(W.size(), x);
  std::vector<Point> y(x.size());
  for (std::size_t a = 0; a < x.size(); ++a) {
    check_one_vector_per_node(W[a].size(), x);
    for (std::size_t b = 0; b < x.size(); ++b) {
      y[a] += W[a][b] * x[b];
    }
  }
  return y;
}

MixingMatrix::MixingMatrix(const Model& model, int nodes, const Rational& lo, const Rational& hi,
                           bool time_varying, const std::string& name)
    : rounds_(model.function(mixing_class(nodes, lo, hi, time_varying), name)),
      nodes_(nodes),
      lo_(lo),
      hi_(hi) {}

std::vector<Point> consensus_step(const MixingMatrix& W, const std::vector<Point>& x) {
  check_one_vector_per_node(W.nodes_, x);
  if (std::ranges::all_of(x, [&](const Point& held) { return held.same_as(x.front()); })) {
    return x;
  }
  const Point mean = std::accumulate(x.begin(), x.end(), Point()) / W.nodes_;
  std::vector<Point> y;
  Point balance;  // the outputs have the same mean as the inputs
  for (int a = 0; a < W.nodes_; ++a) {
    const Point input = x[a] - mean;
    Point output;
    if (W.lo_ == W.hi_) {
      output = W.lo_ * input;
    } else if (a + 1 < W.nodes_) {
      output = W.rounds_.gradient(input);
    } else {
      output = W.rounds_.record(input, balance).gradient;
    }
    balance -= output;
    y.push_back(mean + output);
  }
  return y;
}

}  // namespace tightbound::pep
