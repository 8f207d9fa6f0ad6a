#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tightbound/pep/algebra.hpp"

namespace tightbound::pep {

class Model;

/// All that a model knows of a function at one point. For an operator, `gradient` is its output and
/// `value` is zero.
struct Sample {
  Point point;
  Point gradient;
  Scalar value;
};

/// A function or an operator of a model: a member of a class, or a weighted sum of such members.
class Function {
 public:
  /// Queries a (sub)gradient and the value. Where gradients are unique, a second query at the same
  /// point returns the first sample; otherwise it makes a new subgradient.
  Sample oracle(const Point& x) const;  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] Point gradient(const Point& x) const { return oracle(x).gradient; }
  /// Reuses a sample at `x` if there is one.
  [[nodiscard]] Scalar value(const Point& x) const;
  [[nodiscard]] Scalar operator()(const Point& x) const { return value(x); }

  /// States that `gradient` is a subgradient, or an output, at `x`; the value is new unless `x` was
  /// sampled before. Implicit steps are built on this.
  Sample record(const Point& x, const Point& gradient) const;  // NOLINT(modernize-use-nodiscard)

  /// A new point with a zero gradient: a minimiser of a convex function, a critical point of a
  /// nonconvex one, a zero of an operator. A model's first is named "x*" unless `name` is given.
  [[nodiscard]] Point minimizer(const std::string& name = {}) const;
  /// A new point that the operator maps to itself, named likewise.
  [[nodiscard]] Point fixed_point(const std::string& name = {}) const;

  /// The convex conjugate, named as "f_conj". Its sample (y, x) is this function's sample (x, y),
  /// and the two values add up to <x, y>. Throws std::invalid_argument unless the function is of a
  /// convex class, or a sum of such with positive weights.
  [[nodiscard]] Function conjugate() const;

  /// Names a sum, so that proofs and instances show it, and returns it.
  Function named(const std::string& name) const;  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::vector<Sample> samples() const;
  /// The model that owns it: a step takes its new points and scalars from there.
  [[nodiscard]] Model model() const;

  friend Function operator+(const Function& a, const Function& b);
  friend Function operator*(const Rational& factor, const Function& a);
  friend Function operator*(const Function& a, const Rational& factor) { return factor * a; }
  friend Function operator/(const Function& a, const Rational& divisor) { return 1 / divisor * a; }
  friend Function operator-(const Function& a) { return Rational(-1) * a; }
  friend Function operator-(const Function& a, const Function& b) { return a + -b; }

 private:
  friend struct detail::Access;
  Function() = default;
  std::shared_ptr<detail::ModelData> model_;
  int index_ = 0;
};

/// D_h(x, y) = h(x) - h(y) - <h'(y), x - y>, with the gradient already sampled at y if there is
/// one.
[[nodiscard]] Scalar bregman_divergence(const Function& h, const Point& x, const Point& y);

}  // namespace tightbound::pep
