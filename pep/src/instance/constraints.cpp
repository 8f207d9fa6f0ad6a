#include "instance/constraints.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/describe.hpp"

namespace tightbound::pep::detail::search {

namespace {

Combination in_doubles(const std::vector<Term>& terms) {
  Combination combination;
  for (const Term& term : terms) combination.emplace_back(term.index, term.weight.to_double());
  return combination;
}

/// Expands a rule in exact arithmetic, so that terms which cancel leave nothing.
PairForm pair_form_of(const Rule& rule) {
  std::vector<std::array<Rational, 4>> nodes(rule.nodes.size());
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (rule.nodes[k].leaf >= 0) nodes[k][rule.nodes[k].leaf] = 1;
    for (const Term& term : rule.nodes[k].terms) {
      for (int p = 0; p < 4; ++p) nodes[k][p] += term.weight * nodes[term.index][p];
    }
  }
  PairForm form{rule.slack.constant.to_double()};
  for (const Term& term : rule.slack.unknowns) form.values[term.index] += term.weight.to_double();
  for (int p = 0; p < 4; ++p) {
    for (int q = 0; q < 4; ++q) {
      Rational sum;
      for (const auto& [left, right, weight] : rule.slack.products) {
        sum += weight * (nodes[left][p] * nodes[right][q] + nodes[left][q] * nodes[right][p]);
      }
      form.quadratic[p][q] = sum.to_double() / 2;
    }
  }
  return form;
}

/// Calls visit(i, j) for the samples of each row of a rule.
template <class Visit>
void for_each_row(Rule::Scope scope, int samples, const Visit& visit) {
  for (int j = 0; j < samples; ++j) {
    if (scope == Rule::Scope::each_sample) {
      visit(j, j);
      continue;
    }
    for (int i = 0; i < (scope == Rule::Scope::ordered_pairs ? samples : j); ++i) {
      if (i != j) visit(i, j);
    }
  }
}

}  // namespace

double violation_of(double slack, bool is_equality) {
  if (std::isnan(slack)) return std::numeric_limits<double>::infinity();
  return is_equality ? std::abs(slack) : std::max(-slack, 0.0);
}

Formula::Formula(const Expression& expression)
    : constant(expression.constant.to_double()), unknowns(in_doubles(expression.unknowns)) {
  for (const auto& [left, right, weight] : expression.products) {
    products.push_back({left, right, weight.to_double()});
  }
}

double Formula::value(const Matrix& nodes, const Column& at) const {
  double sum = constant;
  for (const auto& [index, weight] : unknowns) sum += weight * at[index];
  for (const auto& [a, b, weight] : products) sum += weight * nodes.col(a).dot(nodes.col(b));
  return sum;
}

double Formula::size(const Matrix& nodes, const Column& at) const {
  double most = std::abs(constant);
  for (const auto& [index, weight] : unknowns) most = std::max(most, std::abs(weight * at[index]));
  for (const auto& [a, b, weight] : products) {
    most = std::max(most, std::abs(weight * nodes.col(a).dot(nodes.col(b))));
  }
  return most;
}

Constraints::Constraints(const Statement& statement, const Options& options)
    : statement_(statement) {
  const std::set<std::string> names(options.disabled.begin(), options.disabled.end());
  const bool filtered = !names.empty() || options.disable_if;
  const auto leaves_out = [&](const ConstraintInfo& info) {
    return names.contains(info.name) || (options.disable_if && options.disable_if(info));
  };
  const auto is_disabled = [&](const RowId& row) {
    return filtered && leaves_out(describe(statement, row));
  };

  for (const Node& node : statement.nodes) node_terms_.push_back(in_doubles(node.terms));
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    add_rules(function, filtered ? is_disabled : std::function<bool(const RowId&)>());
  }
  for (int index = 0; index < std::ssize(statement.rows); ++index) {
    if (is_disabled({.i = index})) continue;
    const ExplicitRow& row = statement.rows[index];
    families_.push_back({.kind = Family::Kind::row,
                         .index = index,
                         .is_equality = row.is_equality,
                         .entries = {Formula(row.slack)}});
  }
  for (int index = 0; index < std::ssize(statement.lmis); ++index) {
    const Lmi& lmi = statement.lmis[index];
    if (filtered && leaves_out(describe(statement, lmi.origin))) continue;
    families_.push_back({.kind = Family::Kind::lmi, .index = index, .size = lmi.size});
    for (const Expression& entry : lmi.entries) families_.back().entries.emplace_back(entry);
  }
  for (const Measure& measure : statement.measures) measures_.emplace_back(measure.value);
}

void Constraints::add_rules(int function, const std::function<bool(const RowId&)>& is_disabled) {
  const FunctionData& data = statement_.functions[function];
  std::vector<Formula>& values = sample_values_.emplace_back();
  for (const SampleData& sample : data.samples) values.emplace_back(sample.value);
  for (int index = 0; index < std::ssize(data.rules); ++index) {
    const Rule& rule = data.rules[index];
    families_.push_back(
        {Family::Kind::rule, index, function, rule.is_equality, rule.scope, pair_form_of(rule)});
    if (!is_disabled) continue;
    for_each_row(rule.scope, static_cast<int>(data.samples.size()), [&](int i, int j) {
      if (const RowId row{function, index, i, j}; is_disabled(row)) disabled_.insert(row);
    });
  }
}

Evaluated Constraints::evaluate(const Candidate& candidate) const {
  Evaluated at{
      Matrix::Zero(candidate.dimension(), std::ssize(node_terms_)), candidate.unknowns, {}};
  for (int node = 0; node < at.nodes.cols(); ++node) {
    if (const int leaf = statement_.nodes[node].leaf; leaf >= 0) {
      at.nodes.col(node) = candidate.leaves.col(leaf);
    }
    for (const auto& [earlier, weight] : node_terms_[node]) {
      at.nodes.col(node) += weight * at.nodes.col(earlier);
    }
  }
  for (const std::vector<Formula>& formulas : sample_values_) {
    Column& values = at.values.emplace_back(formulas.size());
    for (int k = 0; k < values.size(); ++k) values[k] = formulas[k].value(at.nodes, at.unknowns);
  }
  return at;
}

double Constraints::least_measure(const Evaluated& at) const {
  double least = std::numeric_limits<double>::infinity();
  for (const Formula& measure : measures_) {
    const double value = measure.value(at.nodes, at.unknowns);
    if (!(value >= least)) least = value;
  }
  return least;
}

double Constraints::visit_rows(const Family& rule, const Evaluated& at, double margin,
                               const std::function<void(int, int, double)>& visit) const {
  const std::vector<SampleData>& samples = statement_.functions[rule.function].samples;
  const auto count = static_cast<int>(samples.size());
  std::array<Matrix, 2> vectors;  // the points, and the gradients
  vectors.fill(Matrix(at.nodes.rows(), count));
  for (int k = 0; k < count; ++k) {
    vectors[0].col(k) = at.nodes.col(samples[k].point);
    vectors[1].col(k) = at.nodes.col(samples[k].gradient);
  }

  if (count == 0) return 0;

  // Vectors may be long and close together, so they are measured from the shortest. The terms in
  // that one cancel exactly where the rule has only differences.
  const auto& quadratic = rule.form.quadratic;
  std::array<Column, 2> origin;
  for (int kind = 0; kind < 2; ++kind) {
    int shortest = 0;
    vectors[kind].colwise().squaredNorm().minCoeff(&shortest);
    origin[kind] = vectors[kind].col(shortest);
    vectors[kind].colwise() -= origin[kind];
  }
  const auto pull = [&](int p) -> Column {
    return (quadratic[p][0] + quadratic[p][2]) * origin[0] +
           (quadratic[p][1] + quadratic[p][3]) * origin[1];
  };
  const double constant =
      rule.form.constant + origin[0].dot(pull(0) + pull(2)) + origin[1].dot(pull(1) + pull(3));

  // A row is a part in sample i, a part in sample j, and the products across the two.
  const auto mixed = [&](int p, int side) -> Matrix {
    return quadratic[p][2 * side] * vectors[0] + quadratic[p][2 * side + 1] * vectors[1];
  };
  std::array<Column, 2> own;
  double size = std::abs(constant);
  for (int side = 0; side < 2; ++side) {
    own[side] = rule.form.values[side] * at.values[rule.function];
    size = std::max(size, own[side].cwiseAbs().maxCoeff());
    for (int kind = 0; kind < 2; ++kind) {
      Matrix partners = mixed(2 * side + kind, side);
      partners.colwise() += 2 * pull(2 * side + kind);
      const Column part = vectors[kind].cwiseProduct(partners).colwise().sum();
      size = std::max(size, part.cwiseAbs().maxCoeff());
      own[side] += part;
    }
  }
  const Matrix across = 2 * (dense::inner_products(vectors[0], mixed(0, 1)) +
                             dense::inner_products(vectors[1], mixed(1, 1)));
  for_each_row(rule.scope, count, [&](int i, int j) {
    size = std::max(size, std::abs(across(i, j)));
    const double slack = constant + own[0][i] + own[1][j] + across(i, j);
    if ((rule.is_equality || !(slack >= margin)) &&
        !disabled_.contains({rule.function, rule.index, i, j})) {
      visit(i, j, slack);
    }
  });
  return size;
}

Matrix Constraints::matrix_of(const Family& lmi, const Evaluated& at) {
  Matrix matrix(lmi.size, lmi.size);
  for (int k = 0; k < lmi.size * lmi.size; ++k) {
    matrix(k / lmi.size, k % lmi.size) = lmi.entries[k].value(at.nodes, at.unknowns);
  }
  return matrix;
}

double Constraints::cost(int dimension) const {
  double cost = 20.0 * std::ssize(node_terms_) * (1 + dimension / 8.0);
  for (const Family& family : families_) {
    if (family.kind == Family::Kind::rule) {
      const double samples = std::ssize(sample_values_[family.function]);
      cost += 2000 + samples * samples * (8 + dimension / 4.0);
    }
    if (family.kind == Family::Kind::lmi) cost += 2000 + std::pow(family.size + 10, 3) / 2;
    for (const Formula& entry : family.entries) {
      cost += 10 + std::ssize(entry.products) * (4 + dimension / 4.0);
    }
  }
  return cost;
}

}  // namespace tightbound::pep::detail::search
