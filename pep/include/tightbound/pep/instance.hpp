#pragma once

// Worst-case instances: points, gradients and values that attain a model's worst case.

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tightbound/pep/concrete.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::pep {

/// For an operator, `gradient` is its output and `value` is zero.
struct InstanceSample {
  std::string point;  ///< "x3"; p1, p2, ... for points that nobody named
  Vector x;
  Vector gradient;
  double value = 0;
};

/// A function or an operator of the model: a member of a class, or a named sum of such members.
struct InstanceFunction {
  std::string name;
  std::string class_name;                                  ///< empty for a sum
  std::vector<std::pair<std::string, double>> parameters;  ///< the finite ones
  std::vector<std::pair<std::string, double>> summands;    ///< of a sum: names and weights
  bool has_values = true;
  std::vector<InstanceSample> samples;
};

struct Instance {
  int dimension = 0;
  /// The least of the model's measures on this instance.
  double value = 0;
  /// Over every constraint of the model, recomputed from the vectors.
  double max_violation = 0;
  /// Whether the worst case is infinite, so that `value` is only one large example.
  bool unbounded = false;
  /// Whether some conditions are only necessary, so that no real function need have these samples.
  bool upper_bound_only = false;
  std::vector<InstanceFunction> functions;
  /// Every named vector and named free scalar, also those tied to no function.
  std::vector<std::pair<std::string, Vector>> points;
  std::vector<std::pair<std::string, double>> scalars;

  /// These throw std::invalid_argument for an unknown name.
  [[nodiscard]] const InstanceFunction& function(std::string_view name) const;
  [[nodiscard]] const Vector& point(std::string_view name) const;
};

struct InstanceOptions {
  /// How far the instance may fall short of the worst case, relative to it, and how far it may
  /// violate a constraint.
  double tolerance = 1e-6;
  /// Whether to search for a low dimension. The search spends a few seconds and a few times the
  /// solve, and returns the lowest dimension that it reached.
  bool reduce_dimension = true;
  /// For an unbounded model: the least value, per unit of the initial condition's bound.
  double unbounded_ratio = 1000;
  /// In seconds. When it is over, the best instance so far is returned. The threads and the memory
  /// limit are those of the solve.
  double time_limit = std::numeric_limits<double>::infinity();
  /// Called often, on the calling thread; returning false stops the search likewise.
  std::function<bool()> keep_going;
};

/// An instance that was checked against every constraint, or else the reason why there is none.
struct InstanceResult {
  std::optional<Instance> instance;
  std::string failure;
};

/// An instance of low dimension that attains the result's worst case. There is none unless the
/// status is `optimal` or `unbounded`. Throws std::invalid_argument for a bad option.
[[nodiscard]] InstanceResult find_instance(const Result& result,
                                           const InstanceOptions& options = {});

/// The JSON of docs/worst-cases.md.
[[nodiscard]] std::string to_json(const Instance& instance);
/// Throws std::invalid_argument, with the cause, for any other text.
[[nodiscard]] Instance instance_from_json(std::string_view text);

}  // namespace tightbound::pep
