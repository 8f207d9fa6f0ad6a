#include "tightbound/pep/algebra.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "model/model_data.hpp"

namespace tightbound::pep {

using detail::Access;

namespace detail {
namespace {

[[noreturn]] void throw_outlived_solve() {
  throw std::invalid_argument(
      "a point or scalar that a class made during a solve is used after it");
}

std::size_t term_count(const Expression& expression) {
  return expression.unknowns.size() + expression.products.size();
}

Expression& writable(std::shared_ptr<Expression>& expression) {
  if (expression.use_count() != 1) {
    expression = std::make_shared<Expression>(expression ? *expression : Expression{});
  }
  return *expression;
}

// Takes `addend` by value, so that `sum` is copied first when the two are the same.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
void accumulate(std::shared_ptr<Expression>& sum, int sign, std::shared_ptr<Expression> addend) {
  if (!addend) return;
  Expression& result = writable(sum);
  const std::size_t before = term_count(result);
  add_multiple(result, sign, *addend);
  if (2 * term_count(*addend) >= before) {  // keeps long sums linear, and repeated doubling short
    normalize(result);
  }
}

Point combination(const Point& a, const Rational& weight_a, const Point& b, int weight_b) {
  const auto data = common_model(Access::data(a), Access::data(b));
  if (!data) return {};
  const std::scoped_lock lock(data->mutex);
  return Access::point(data, data->draft.combine({{Access::node(data, a), weight_a},
                                                  {Access::node(data, b), weight_b}}));
}

}  // namespace

std::shared_ptr<ModelData> common_model(const std::shared_ptr<ModelData>& a,
                                        const std::shared_ptr<ModelData>& b) {
  if (a && b && a != b) {
    throw std::invalid_argument(
        "points, scalars or functions of two different models cannot be combined");
  }
  return a ? a : b;
}

int Access::node(const std::shared_ptr<ModelData>& data, const Point& x) {
  if (x.node_ >= std::ssize(common_model(data, x.model_)->draft.statement.nodes)) {
    throw_outlived_solve();
  }
  return x.node_;
}

Expression Access::expression(const std::shared_ptr<ModelData>& data, const Scalar& x) {
  const Statement& statement = common_model(data, x.model_)->draft.statement;
  Expression result = x.expression_ ? *x.expression_ : Expression{};
  normalize(result);
  if (std::ranges::any_of(
          result.unknowns,
          [&](const Term& t) { return t.index >= std::ssize(statement.unknowns); }) ||
      std::ranges::any_of(result.products, [&](const InnerProduct& p) {
        return p.right >= std::ssize(statement.nodes);
      })) {
    throw_outlived_solve();
  }
  return result;
}

Point Access::point(std::shared_ptr<ModelData> data, int node) {
  Point result;
  result.model_ = std::move(data);
  result.node_ = node;
  return result;
}

Scalar Access::scalar(std::shared_ptr<ModelData> data, Expression expression) {
  Scalar result;
  result.model_ = std::move(data);
  result.expression_ = std::make_shared<Expression>(std::move(expression));
  return result;
}

Constraint Access::constraint(Scalar slack, bool is_equality) {
  Constraint result;
  result.slack_ = std::move(slack);
  result.is_equality_ = is_equality;
  return result;
}

}  // namespace detail

Point Point::named(const std::string& name) const {
  if (model_) {
    const std::scoped_lock lock(model_->mutex);
    model_->draft.name_node(Access::node(model_, *this), name);
  }
  return *this;
}

bool Point::same_as(const Point& other) const {
  return !detail::common_model(model_, other.model_) || node_ == other.node_;
}

Point& Point::operator+=(const Point& other) {
  return *this = detail::combination(*this, 1, other, 1);
}

Point& Point::operator-=(const Point& other) {
  return *this = detail::combination(*this, 1, other, -1);
}

Point& Point::operator*=(const Rational& factor) {
  return *this = detail::combination(*this, factor, Point(), 0);
}

Scalar::Scalar(const Rational& constant) {
  if (constant.sign() != 0) detail::writable(expression_).constant = constant;
}

Scalar& Scalar::operator+=(const Scalar& other) {
  model_ = detail::common_model(model_, other.model_);
  detail::accumulate(expression_, 1, other.expression_);
  return *this;
}

Scalar& Scalar::operator-=(const Scalar& other) {
  model_ = detail::common_model(model_, other.model_);
  detail::accumulate(expression_, -1, other.expression_);
  return *this;
}

Scalar& Scalar::operator*=(const Rational& factor) {
  auto scaled = std::make_shared<detail::Expression>();
  if (expression_) detail::add_multiple(*scaled, factor, *expression_);
  expression_ = std::move(scaled);
  return *this;
}

Scalar dot(const Point& a, const Point& b) {
  const auto data = detail::common_model(Access::data(a), Access::data(b));
  if (!data) return {};
  const std::scoped_lock lock(data->mutex);
  const int first = Access::node(data, a);
  const int second = Access::node(data, b);
  detail::Expression product;
  if (first != 0 && second != 0) {
    product.products.push_back({std::min(first, second), std::max(first, second), 1});
  }
  return Access::scalar(data, std::move(product));
}

Scalar squared_norm(const Point& a) { return dot(a, a); }

Constraint operator<=(const Scalar& a, const Scalar& b) { return Access::constraint(b - a, false); }
Constraint operator>=(const Scalar& a, const Scalar& b) { return Access::constraint(a - b, false); }
Constraint operator==(const Scalar& a, const Scalar& b) { return Access::constraint(a - b, true); }

}  // namespace tightbound::pep
