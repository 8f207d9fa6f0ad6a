#pragma once

#include <concepts>
#include <memory>
#include <string>
#include <vector>

#include "tightbound/pep/rational.hpp"

namespace tightbound::pep {

namespace detail {
struct Access;
struct Expression;
class ModelData;
}  // namespace detail

/// A vector of a space of unspecified dimension: an iterate, a gradient, a direction. Points,
/// scalars and functions keep their model alive. Combining those of two models throws
/// std::invalid_argument.
class Point {
 public:
  /// The zero vector, which goes with any model.
  Point() = default;

  /// Gives the point the name that proofs and instances show, such as "x3", and returns it. Points
  /// that are the same combination share their names.
  Point named(const std::string& name) const;  // NOLINT(modernize-use-nodiscard)

  /// Whether both expand to the same combination.
  [[nodiscard]] bool same_as(const Point& other) const;

  Point& operator+=(const Point& other);
  Point& operator-=(const Point& other);
  Point& operator*=(const Rational& factor);

  friend Point operator+(Point a, const Point& b) { return a += b; }
  friend Point operator-(Point a, const Point& b) { return a -= b; }
  friend Point operator-(Point a) { return a *= -1; }
  friend Point operator*(const Rational& factor, Point a) { return a *= factor; }
  friend Point operator*(Point a, const Rational& factor) { return a *= factor; }
  friend Point operator/(Point a, const Rational& divisor) { return a *= 1 / divisor; }

 private:
  friend struct detail::Access;
  std::shared_ptr<detail::ModelData> model_;
  int node_ = 0;
};

class Constraint;

/// A number that is affine in function values, free scalars and inner products of points.
class Scalar {
 public:
  /// A constant, which goes with any model.
  Scalar(const Rational& constant = {});
  template <class Number>
  requires std::integral<Number> || std::floating_point<Number> Scalar(Number constant)
      : Scalar(Rational(constant)) {}

  Scalar& operator+=(const Scalar& other);
  Scalar& operator-=(const Scalar& other);
  Scalar& operator*=(const Rational& factor);

  friend Scalar operator+(Scalar a, const Scalar& b) { return a += b; }
  friend Scalar operator-(Scalar a, const Scalar& b) { return a -= b; }
  friend Scalar operator-(Scalar a) { return a *= -1; }
  friend Scalar operator*(const Rational& factor, Scalar a) { return a *= factor; }
  friend Scalar operator*(Scalar a, const Rational& factor) { return a *= factor; }
  friend Scalar operator/(Scalar a, const Rational& divisor) { return a *= 1 / divisor; }

 private:
  friend struct detail::Access;
  std::shared_ptr<detail::ModelData> model_;
  std::shared_ptr<detail::Expression> expression_;  // shared until written to
};

[[nodiscard]] Scalar dot(const Point& a, const Point& b);
[[nodiscard]] Scalar squared_norm(const Point& a);

/// `slack >= 0` or `slack == 0`. It has no effect until a model or a class requires it.
class Constraint {
 public:
  [[nodiscard]] const Scalar& slack() const { return slack_; }
  [[nodiscard]] bool is_equality() const { return is_equality_; }

 private:
  friend struct detail::Access;
  Constraint() = default;
  Scalar slack_;
  bool is_equality_ = false;
};

[[nodiscard]] Constraint operator<=(const Scalar& a, const Scalar& b);
[[nodiscard]] Constraint operator>=(const Scalar& a, const Scalar& b);
[[nodiscard]] Constraint operator==(const Scalar& a, const Scalar& b);

/// A square matrix, row by row. Requiring it to be PSD also makes it symmetric.
using ScalarMatrix = std::vector<std::vector<Scalar>>;

}  // namespace tightbound::pep
