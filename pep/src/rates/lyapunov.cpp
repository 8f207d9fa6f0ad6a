#include "rates/lyapunov.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "engine/form.hpp"
#include "model/freeze.hpp"
#include "model/model_data.hpp"
#include "rates/copies.hpp"

namespace tightbound::pep::rates {
namespace {

using detail::Expression;
using detail::Statement;

void check_alike(const State& before, const State& after) {
  if (before.empty() || before.size() != after.size()) {
    throw std::invalid_argument(
        fmt::format("the states before and after a step must have the same length, of at least 1, "
                    "but have {} and {} entries",
                    before.size(), after.size()));
  }
  for (std::size_t k = 0; k < before.size(); ++k) {
    if (before[k].index() != after[k].index()) {
      throw std::invalid_argument(
          fmt::format("entry {} is a point in one state, and a scalar in the other", k));
    }
  }
}

bool has_constant(const Expression& expression) { return expression.constant.sign() != 0; }

std::vector<Expression> monomials_of(const Model& model, const State& state) {
  const auto& data = detail::Access::data(model);
  const std::scoped_lock lock(data->mutex);
  std::vector<Point> points;
  std::vector<Expression> monomials;
  for (const auto& entry : state) {
    if (const Point* point = std::get_if<Point>(&entry)) {
      points.push_back(*point);
      for (const Point& earlier : points) {
        monomials.push_back(detail::Access::expression(data, dot(earlier, *point)));
      }
    }
  }
  for (const auto& entry : state) {
    if (const Scalar* scalar = std::get_if<Scalar>(&entry)) {
      monomials.push_back(detail::Access::expression(data, *scalar));
    }
  }
  if (std::ranges::any_of(monomials, has_constant)) {
    throw std::invalid_argument(
        "a scalar of a state has a constant term, and so cannot fall to zero at a linear rate");
  }
  return monomials;
}

// An initial condition does not hold at a later step. A constraint with a constant, as that of a
// bounded domain, says nothing close to a solution. Leaving either out only strengthens a theorem.
Statement stationary_part(Statement model) {
  if (model.measures.empty()) {
    throw std::invalid_argument(
        "the model has no measure: give it the quantity that is to "
        "converge, at the state before the step");
  }
  if (std::ranges::any_of(model.measures, has_constant, &detail::Measure::value)) {
    throw std::invalid_argument(
        "the measure has a constant term, and so cannot fall to zero at a linear rate");
  }
  std::erase_if(model.rows, [](const detail::ExplicitRow& row) {
    return row.origin.kind == detail::Origin::Kind::initial_condition || has_constant(row.slack);
  });
  std::erase_if(model.lmis, [](const detail::Lmi& lmi) {
    return std::ranges::any_of(lmi.entries, has_constant);
  });
  for (detail::FunctionData& function : model.functions) {
    std::erase_if(function.rules, [](const detail::Rule& r) { return has_constant(r.slack); });
  }
  return model;
}

detail::ExplicitRow equation(const std::string& name, Expression slack) {
  return {{.kind = detail::Origin::Kind::required, .name = name, .label = name},
          true,
          std::move(slack)};
}

// start + factor * sum_k y_k monomials_k.
Expression plus_function(Expression start, const Rational& factor, const Coefficients& y,
                         const std::vector<Expression>& monomials) {
  for (std::size_t k = 0; k < y.size(); ++k) {
    detail::add_multiple(start, factor * y[k], monomials[k]);
  }
  detail::normalize(start);
  return start;
}

}  // namespace

Lyapunov::Lyapunov(const Model& model, const State& before, const State& after) {
  check_alike(before, after);
  points_ = static_cast<int>(std::ranges::count_if(
      before, [](const auto& entry) { return std::holds_alternative<Point>(entry); }));
  before_ = monomials_of(model, before);
  after_ = monomials_of(model, after);
  model_ = stationary_part(detail::freeze(model));
}

std::string Lyapunov::tie_name(int monomial) {
  return "coefficient " + std::to_string(monomial) + " of the Lyapunov function";
}

// A tie that is a sum of squares, as where a step ends at the solution, would be solved for its
// vectors and get no weight. A scalar that is required to be zero keeps it a row.
Statement Lyapunov::search(const Rational& rate) const {
  const auto tie_in = [&](const Statement& model, int k) {
    Expression tie = after_[k];
    detail::add_multiple(tie, -rate, before_[k]);
    detail::add_multiple(tie, -1, in_second_copy(model, before_[k]));
    detail::normalize(tie);
    return tie;
  };
  Statement model = model_;
  std::vector<Expression> zeros(monomials());
  for (int k = 0; k < monomials(); ++k) {
    if (detail::null_vectors_of(tie_in(model, k), true).empty()) continue;
    zeros[k].unknowns = {{static_cast<int>(model.unknowns.size()), 1}};
    model.unknowns.push_back({"zero" + std::to_string(k)});
    model.rows.push_back(equation(model.unknowns.back().name + " is zero", zeros[k]));
  }
  Statement both = twice(model);
  both.measures.erase(both.measures.begin(), both.measures.begin() + std::ssize(model.measures));
  for (int k = 0; k < monomials(); ++k) {
    detail::add_multiple(zeros[k], 1, tie_in(model, k));
    detail::normalize(zeros[k]);
    both.rows.push_back(equation(tie_name(k), std::move(zeros[k])));
  }
  return both;
}

Statement Lyapunov::normalization(const Coefficients& y) const {
  Statement problem = model_;
  problem.rows.push_back(
      {{.kind = detail::Origin::Kind::initial_condition, .name = "V <= 1", .label = "V <= 1"},
       false,
       plus_function({.constant = 1}, -1, y, before_)});
  return problem;
}

Statement Lyapunov::decrease(const Coefficients& y, const Rational& rate) const {
  Statement problem = model_;
  problem.measures = {{"", plus_function(plus_function({}, 1, y, after_), -rate, y, before_)}};
  return problem;
}

Statement Lyapunov::domination(const Coefficients& y) const {
  Statement problem = model_;
  for (detail::Measure& measure : problem.measures) {
    measure.value = plus_function(std::move(measure.value), -1, y, before_);
  }
  return problem;
}

void Lyapunov::report(const Coefficients& y, Rate& rate) const {
  rate.matrix.assign(points_, std::vector<double>(points_));
  auto next = y.begin();
  for (int i = 0; i < points_; ++i) {
    for (int j = 0; j <= i; ++j) {
      rate.matrix[i][j] = rate.matrix[j][i] = (*next++ / (i == j ? 1 : 2)).to_double();
    }
  }
  for (rate.weights.clear(); next != y.end(); ++next) rate.weights.push_back(next->to_double());
}

}  // namespace tightbound::pep::rates
