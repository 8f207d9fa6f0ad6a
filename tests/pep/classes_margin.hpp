#pragma once

// Evaluates the conditions of a model's classes on the samples of real functions.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <valarray>

#include "model/freeze.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::test::classes {

using Vec = std::valarray<double>;
constexpr std::size_t dimension = 3;

inline double inner(const Vec& a, const Vec& b) { return (a * b).sum(); }

/// A real function or operator. `gradient` also gets the index of the sample.
struct Real {
  std::function<Vec(const Vec& x, int sample)> gradient;
  std::function<double(const Vec& x)> value = [](const Vec&) { return 0.0; };
};

struct Assignment {
  std::map<std::string, Real> functions;
  /// Named vectors. Minimisers and centres that are not listed are at the origin.
  std::map<std::string, Vec> points{};
  /// All other points are uniform in the cube [-spread, spread]^3.
  double spread = 2;
};

class Margin {
 public:
  Margin(const pep::Model& model, const Assignment& real, std::mt19937& random)
      : statement_(pep::detail::freeze(model)) {
    for (const pep::detail::Node& node : statement_.nodes) {
      nodes_.push_back(node.leaf < 0 ? combine(node, nodes_) : leaf(node, real, random));
    }
    for (const pep::detail::Unknown& unknown : statement_.unknowns) {
      unknowns_.push_back(unknown.function < 0 ? search_.scalar() : pep::Scalar());
      values_.push_back(0);
      if (unknown.function >= 0) {
        const pep::detail::FunctionData& f = statement_.functions[unknown.function];
        values_.back() = real.functions.at(f.name).value(nodes_[f.samples[unknown.sample].point]);
      }
    }
  }

  /// The least slack of any condition, at most 0, for the best choice of the LMIs' own scalars.
  [[nodiscard]] double least() {
    for (const pep::detail::FunctionData& function : statement_.functions) {
      for (const pep::detail::Rule& rule : function.rules) {
        check_rule(function, rule);
      }
    }
    for (const pep::detail::ExplicitRow& row : statement_.rows) {
      if (std::ranges::any_of(row.slack.unknowns, [&](const auto& term) {
            return statement_.unknowns[term.index].function < 0;
          })) {
        search_.require(symbolic(row.slack) >= 0);
      } else {
        note(number(row.slack, nodes_, values_), row.is_equality);
      }
    }
    return statement_.lmis.empty() ? least_ : std::min(least_, least_eigenvalue());
  }

 private:
  using Expression = pep::detail::Expression;

  static Vec combine(const pep::detail::Node& node, const std::vector<Vec>& nodes) {
    Vec sum(0.0, dimension);
    for (const pep::detail::Term& term : node.terms) {
      sum += term.weight.to_double() * nodes[term.index];
    }
    return sum;
  }

  static double number(const Expression& e, const std::vector<Vec>& nodes,
                       const std::vector<double>& values) {
    double sum = e.constant.to_double();
    for (const pep::detail::Term& term : e.unknowns) {
      sum += term.weight.to_double() * values[term.index];
    }
    for (const pep::detail::InnerProduct& product : e.products) {
      sum += product.weight.to_double() * inner(nodes[product.left], nodes[product.right]);
    }
    return sum;
  }

  [[nodiscard]] Vec leaf(const pep::detail::Node& node, const Assignment& real,
                         std::mt19937& random) const {
    if (const int owner = statement_.leaves[node.leaf].function; owner >= 0) {
      const pep::detail::FunctionData& f = statement_.functions[owner];
      const auto sample =
          std::ranges::find(f.samples, std::ssize(nodes_), &pep::detail::SampleData::gradient);
      return real.functions.at(f.name).gradient(nodes_[sample->point],
                                                static_cast<int>(sample - f.samples.begin()));
    }
    Vec x(0.0, dimension);
    const std::string name = node.names.empty() ? "" : node.names.front();
    if (real.points.contains(name)) {
      return real.points.at(name);
    }
    if (!name.starts_with("x*") && !name.starts_with("center")) {
      for (double& coordinate : x) {
        coordinate = std::uniform_real_distribution(-real.spread, real.spread)(random);
      }
    }
    return x;
  }

  void note(double slack, bool is_equality) {
    least_ = std::min(least_, is_equality ? -std::abs(slack) : slack);
  }

  void check_rule(const pep::detail::FunctionData& function, const pep::detail::Rule& rule) {
    for (const pep::detail::SampleData& i : function.samples) {
      for (const pep::detail::SampleData& j : function.samples) {
        if ((&i == &j) != (rule.scope == pep::detail::Rule::Scope::each_sample)) {
          continue;
        }
        const int leaves[] = {i.point, i.gradient, j.point, j.gradient};
        std::vector<Vec> nodes;
        nodes.reserve(rule.nodes.size());
        for (const pep::detail::Node& node : rule.nodes) {
          nodes.push_back(node.leaf < 0 ? combine(node, nodes) : nodes_[leaves[node.leaf]]);
        }
        note(number(rule.slack, nodes,
                    {number(i.value, nodes_, values_), number(j.value, nodes_, values_)}),
             rule.is_equality);
      }
    }
  }

  [[nodiscard]] pep::Scalar symbolic(const Expression& e) const {
    pep::Scalar sum = number(e, nodes_, values_);
    for (const pep::detail::Term& term : e.unknowns) {
      sum += term.weight * unknowns_[term.index];
    }
    return sum;
  }

  // The largest t <= 0 such that every LMI less t I is PSD.
  double least_eigenvalue() {
    const pep::Scalar t = search_.scalar();
    for (const pep::detail::Lmi& lmi : statement_.lmis) {
      pep::ScalarMatrix matrix(lmi.size, std::vector<pep::Scalar>(lmi.size));
      for (int i = 0; i < lmi.size; ++i) {
        for (int j = 0; j <= i; ++j) {
          const Expression& entry = lmi.entries[i * lmi.size + j];
          note(number(entry, nodes_, values_) -
                   number(lmi.entries[j * lmi.size + i], nodes_, values_),
               true);
          matrix[i][j] = matrix[j][i] = symbolic(entry);
        }
        matrix[i][i] -= t;
      }
      search_.require_psd(matrix);
    }
    search_.require(t <= 0);
    search_.measure(1 + t);
    const pep::Result result = pep::solve(search_);
    REQUIRE(result.status == pep::Status::optimal);
    return *result.value - 1;
  }

  pep::detail::Statement statement_;
  std::vector<Vec> nodes_;
  std::vector<double> values_;  // of the functions; zero for the LMIs' own scalars
  pep::Model search_;
  std::vector<pep::Scalar> unknowns_;  // those scalars; zero for the functions' values
  double least_ = 0;
};

}  // namespace tightbound::test::classes
