#pragma once

// Ready-made models. Their iterates are named x0, x1, ..., and the minimiser x*. A bad setting
// throws std::invalid_argument, with a message that names it.

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tightbound/pep/model.hpp"

namespace tightbound::pep {

/// The largest N that a ready-made model takes.
inline constexpr int max_iterations = 100000;

/// A parameter that can vary continuously, for derivatives and design.
struct NumericParameter {
  std::string name;
  std::vector<double> values;
  /// Its range, as far as that does not depend on other parameters. An end may be excluded.
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  /// Whether it has one entry for each of the N steps.
  bool is_schedule = false;
  /// The parameter that must be left out if this one is given; mostly empty.
  std::string replaces{};
  /// False if the model is stated without it, and `values` only state the same model.
  bool is_used = true;
};

/// The model of one method at given parameters.
struct Method {
  Model model;
  /// The published closed form, for display beside a result. There is none where the parameters
  /// are outside its range.
  std::optional<double> theory{};
  /// Whether `theory` is the worst case itself, rather than a bound on it.
  bool tight = false;
  /// The N that was modelled: silver steps round it down, and it is 1 for a method without n.
  int N = 1;
  /// Every parameter but N, with the value that it took.
  std::vector<std::pair<std::string, std::string>> parameters{};
  /// What the user should be told, such as that N was rounded. Mostly empty.
  std::string note{};
  std::vector<NumericParameter> numeric_parameters{};
};

/// NoLips on a convex f that is L-smooth relative to h, from D_h(x*, x0) <= 1.
struct NoLipsSettings {
  enum class Metric : std::uint8_t {
    value,       ///< f(xN) - f(x*)
    divergence,  ///< the least D_h(x_{k-1}, x_k)
  };

  int N = 1;
  Rational L = 1;
  std::optional<Rational> step{};  ///< 1/L
  Metric metric = Metric::value;
  /// Minimises over a closed convex set, which need not hold x0.
  bool constrained = false;
  /// Requires the gradients of f at x0, ..., xN and x* to be orthogonal.
  bool orthogonal = false;
};
[[nodiscard]] Method nolips(const NoLipsSettings& settings);

/// The improved interior gradient algorithm: f(xN) - f*, from D_h(x*, x0) + f(x0) - f* <= 1.
struct IgaSettings {
  enum class Class : std::uint8_t {
    smooth,    ///< f is L-smooth and convex, and h is sigma-strongly convex
    relative,  ///< f is convex and L-smooth relative to h
  };

  int N = 1;
  Class function_class = Class::smooth;
  Rational L = 1;
  Rational sigma = 1;
  std::optional<Rational> step{};  ///< sigma/L, or 1/L in the relative class
  /// The start of t_{k+1} = (1 + sqrt(1 + 4 t_k^2)) / 2.
  Rational t0 = 1;
  /// If not empty, the sequence itself: one number for a constant, or at least N.
  std::vector<Rational> t{};
  /// Minimises over a closed convex set, which holds x0.
  bool constrained = false;
};
[[nodiscard]] Method iga(const IgaSettings& settings);

struct MethodParameter {
  std::string name;
  /// A value, or a formula in the other parameters such as "1/L".
  std::string default_value;
};

/// An entry of the catalogue, in plain text.
struct MethodInfo {
  std::string name;
  std::string family;
  std::string problem;
  std::string recursion;
  std::string start;
  std::string measure;
  std::string theory;  ///< the closed form, its range and whether it is tight; may be empty
  std::string source;
  std::vector<MethodParameter> parameters;  ///< all but n
  /// The default of n. A method without n models a single step, and takes no N but 1.
  std::optional<int> default_N;
};

/// The catalogue, family by family.
[[nodiscard]] std::vector<MethodInfo> list_methods();
/// The message for an unknown name suggests the nearest.
[[nodiscard]] MethodInfo method_info(std::string_view name);

/// Each setting is "key=value". Numbers are read exactly, lists are separated by commas, and "n=5"
/// is another way to give N. The message for an unknown name or key suggests the nearest.
[[nodiscard]] Method build_method(std::string_view name, std::optional<int> N = {},
                                  const std::vector<std::string>& settings = {});

}  // namespace tightbound::pep
