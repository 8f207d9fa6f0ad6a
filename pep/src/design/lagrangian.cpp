#include "design/lagrangian.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/constraints.hpp"
#include "linalg/matrix.hpp"
#include "model/freeze.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {
namespace {

// Relative to the scale: the cube root of the rounding, which suits a difference of second order.
constexpr double difference_step = 1e-5;
// A parameter near zero takes a larger scale until rounding is below this share of its derivative.
constexpr double clear_share = 1e-7;
constexpr double scale_growth = 100;

bool has_same_rows(const Statement& a, const Statement& b) {
  const auto shape = [](const Statement& s) {
    std::vector sizes{s.leaves.size(), s.unknowns.size(), s.rows.size(), s.measures.size()};
    for (const FunctionData& function : s.functions) {
      sizes.insert(sizes.end(), {function.samples.size(), function.rules.size()});
    }
    for (const Lmi& lmi : s.lmis) sizes.push_back(lmi.entries.size());
    return sizes;
  };
  return shape(a) == shape(b);
}

/// A sum, and how far rounding may have moved it.
struct Rounded {
  double value = 0;
  double error = 0;
};

class LagrangianSum {
 public:
  LagrangianSum(const Statement& statement, const Solution& solution) : solution_(solution) {
    const std::vector<std::vector<double>>& leaves = leaf_vectors(solution);
    for (const Node& node : statement.nodes) {
      std::vector<double> vector(leaves.empty() ? 0 : leaves[0].size());
      if (node.leaf >= 0) vector = leaves[node.leaf];
      for (const Term& term : node.terms) {
        sdp::detail::add_scaled(term.weight.to_double(), nodes_[term.index], vector);
      }
      nodes_.push_back(std::move(vector));
    }
    const Constraints constraints(statement, {});
    Form scratch;
    for (std::size_t k = 0; k < solution.rows.size(); ++k) {
      add(solution.weights[k], constraints.slack(solution.rows[k], scratch));
    }
    for (std::size_t k = 0; k < constraints.measures.size(); ++k) {
      add(solution.measure_weights[k], constraints.measures[k]);
    }
    for (const LmiForm& lmi : constraints.lmis) {
      for (std::size_t k = 0; k < lmi.entries.size(); ++k) {
        add(solution.lmi_weights[lmi.lmi][k], lmi.entries[k]);
      }
    }
  }

  [[nodiscard]] Rounded total() const {
    return {static_cast<double>(sum_), std::numeric_limits<double>::epsilon() * magnitude_};
  }

 private:
  void add(double weight, const Form& form) {
    sdp::detail::poll("differentiating");
    add_term(weight * form.constant.value);
    for (const Coefficient& term : form.unknowns) {
      add_term(weight * term.weight.value * solution_.unknowns[term.index]);
    }
    for (const auto& [left, right, factor] : form.products) {
      double product = 0;
      for (std::size_t c = 0; c < nodes_[0].size(); ++c) {
        product += (nodes_[left.plus][c] - nodes_[left.minus][c]) *
                   (nodes_[right.plus][c] - nodes_[right.minus][c]);
      }
      add_term(weight * factor.value * product);
    }
  }
  void add_term(double term) {
    sum_ += term;
    magnitude_ += std::abs(term);
  }

  const Solution& solution_;
  std::vector<std::vector<double>> nodes_;
  long double sum_ = 0;
  double magnitude_ = 0;
};

class Differences {
 public:
  Differences(const ModelBuilder& build, const Parameters& at, const Solution& solution)
      : build_(build),
        at_(at),
        solution_(solution),
        centre_(LagrangianSum(*solution.statement, solution).total()),
        largest_scale_(std::max(sdp::detail::largest_magnitude(at), 1.0)) {}

  [[nodiscard]] Partial partial(std::size_t k) const {
    Partial best = difference(k, at_[k] != 0 ? std::abs(at_[k]) : 1);
    while (best.value && noise(best) > clear_share * std::abs(*best.value) &&
           best.scale < largest_scale_) {
      const Partial wider = difference(k, std::min(scale_growth * best.scale, largest_scale_));
      if (!wider.value || std::abs(*wider.value - *best.value) > noise(best)) break;
      best = wider;
    }
    return best;
  }

 private:
  struct Neighbour {
    bool is_in_range = false;
    std::optional<double> change{};  // of the Lagrangian
  };

  [[nodiscard]] double noise(const Partial& partial) const {
    return 4 * centre_.error / (difference_step * partial.scale);
  }

  [[nodiscard]] Neighbour neighbour(std::size_t k, double step) const {
    Parameters moved = at_;
    moved[k] += step;
    const std::optional<Model> model = try_build(build_, moved);
    if (!model) return {};
    const Statement statement = freeze(*model);
    if (!has_same_rows(statement, *solution_.statement)) return {true};
    return {true, LagrangianSum(statement, solution_).total().value - centre_.value};
  }

  [[nodiscard]] Partial difference(std::size_t k, double scale) const {
    const double step = difference_step * scale;
    const Neighbour left = neighbour(k, -step);
    const Neighbour right = neighbour(k, step);
    Partial result{std::nullopt, scale, left.is_in_range, right.is_in_range};
    if (left.change && right.change) {
      result.value = (*right.change - *left.change) / (2 * step);
    } else if (const auto near = left.change ? left.change : right.change) {
      const double towards = left.change ? -step : step;
      if (const auto far = neighbour(k, 2 * towards).change) {
        result.value = (4 * *near - *far) / (2 * towards);
      }
    }
    return result;
  }

  const ModelBuilder& build_;
  const Parameters& at_;
  const Solution& solution_;
  Rounded centre_;
  double largest_scale_;
};

}  // namespace

std::vector<Partial> partials(const ModelBuilder& build, const Parameters& at,
                              const Solution& solution) {
  const Differences differences(build, at, solution);
  std::vector<Partial> result;
  result.reserve(at.size());
  for (std::size_t k = 0; k < at.size(); ++k) result.push_back(differences.partial(k));
  return result;
}

}  // namespace tightbound::pep::detail
