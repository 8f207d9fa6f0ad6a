#include "engine/form.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::detail {
namespace {

using RuleMatrix = std::array<std::array<Rational, 4>, 4>;

RuleMatrix rule_matrix(const Rule& rule) {
  std::vector<std::array<Rational, 4>> vectors(rule.nodes.size());
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    if (rule.nodes[k].leaf >= 0) {
      vectors[k].at(rule.nodes[k].leaf) = 1;
    }
    for (const Term& term : rule.nodes[k].terms) {
      for (int a = 0; a < 4; ++a) {
        vectors[k][a] += term.weight * vectors[term.index][a];
      }
    }
  }
  RuleMatrix matrix;
  for (const InnerProduct& product : rule.slack.products) {
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        const Rational half =
            product.weight * vectors[product.left][a] * vectors[product.right][b] / 2;
        matrix[a][b] += half;
        matrix[b][a] += half;
      }
    }
  }
  return matrix;
}

// The quadratic form in the vectors of one sample, the anchor, and their differences from the
// other's. Rows (i, j) and (j, i) then share their vectors, and subtract before they multiply.
std::vector<FormProduct> anchored_products(RuleMatrix matrix, int anchor) {
  const int other = 2 - anchor;
  std::array<Difference, 4> vectors;
  for (int k = 0; k < 2; ++k) {
    vectors[anchor + k] = {anchor + k + 1, 0};
    vectors[other + k] = {other + k + 1, anchor + k + 1};
    for (int a = 0; a < 4; ++a) {
      matrix[anchor + k][a] += matrix[other + k][a];
    }
    for (int a = 0; a < 4; ++a) {
      matrix[a][anchor + k] += matrix[a][other + k];
    }
  }
  std::vector<FormProduct> products;
  for (int a = 0; a < 4; ++a) {
    for (int b = a; b < 4; ++b) {
      if (matrix[a][b].sign() != 0) {
        products.push_back({vectors[a], vectors[b], Number::of(matrix[a][b] * (a == b ? 1 : 2))});
      }
    }
  }
  return products;
}

// An exact LDL' of sign * products. Returns the columns of L if that is PSD, and else nothing.
std::vector<SparseVector> squares_of(const std::vector<InnerProduct>& products, int sign) {
  constexpr std::size_t longest_column = 32;  // beyond it the fractions grow too fast
  std::map<int, std::map<int, Rational>> upper;
  for (const InnerProduct& p : products) {
    upper[p.left][p.right] += p.weight * Rational(sign, p.left == p.right ? 1 : 2);
  }
  std::vector<SparseVector> columns;
  for (auto& [pivot, row] : upper) {
    std::erase_if(row, [](const auto& entry) { return entry.second.sign() == 0; });
    if (row.empty()) {
      continue;
    }
    const auto& [first, diagonal] = *row.begin();
    if (first != pivot || diagonal.sign() < 0 || row.size() > longest_column) {
      return {};
    }
    SparseVector& column = columns.emplace_back();
    for (auto a = row.begin(); a != row.end(); ++a) {
      const Rational ratio = a->second / diagonal;
      column.push_back({a->first, Number::of(ratio)});
      for (auto b = a; a != row.begin() && b != row.end(); ++b) {
        upper[a->first][b->first] -= ratio * b->second;
      }
    }
  }
  return columns;
}

}  // namespace

Form to_form(const Expression& expression) {
  Form form{Number::of(expression.constant), {}, {}};
  for (const Term& term : expression.unknowns) {
    if (term.weight.sign() != 0) {
      form.unknowns.push_back({term.index, Number::of(term.weight)});
    }
  }
  for (const InnerProduct& product : expression.products) {
    if (product.weight.sign() != 0) {
      form.products.push_back({{product.left}, {product.right}, Number::of(product.weight)});
    }
  }
  return form;
}

std::vector<SparseVector> null_vectors_of(const Expression& slack, bool is_equality) {
  const auto has_square = [&](int sign) {
    return std::ranges::any_of(slack.products, [&](const InnerProduct& p) {
      return p.left == p.right && p.weight.sign() == sign;
    });
  };
  if (slack.constant.sign() != 0 || !slack.unknowns.empty() || has_square(1) == has_square(-1)) {
    return {};
  }
  if (has_square(1)) {
    return is_equality ? squares_of(slack.products, 1) : std::vector<SparseVector>{};
  }
  return squares_of(slack.products, -1);
}

RuleForm::RuleForm(const Rule& rule) : form(to_form({rule.slack.constant, rule.slack.unknowns})) {
  const RuleMatrix exact = rule_matrix(rule);
  Expression expanded{rule.slack.constant, rule.slack.unknowns};
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      matrix[a][b] = Number::of(exact[a][b]);
      if (a <= b && exact[a][b].sign() != 0) {
        expanded.products.push_back({a, b, exact[a][b] * (a == b ? 1 : 2)});
      }
    }
  }
  null_vectors = null_vectors_of(expanded, rule.is_equality);
  form.products = anchored_products(exact, 0);
  if (auto at_j = anchored_products(exact, 2); at_j.size() < form.products.size()) {
    form.products = std::move(at_j);
  }
}

void RuleForm::instantiate(const SampleData& i, const SampleData& j, Form& result) const {
  result.constant = form.constant;
  result.unknowns.clear();
  for (const Coefficient& term : form.unknowns) {
    if (const int unknown = value_unknown(term.index == 0 ? i : j); unknown >= 0) {
      result.unknowns.push_back({unknown, term.weight});
    }
  }
  const std::array<int, 5> nodes{0, i.point, i.gradient, j.point, j.gradient};
  result.products.clear();
  for (const FormProduct& product : form.products) {
    const Difference left{nodes[product.left.plus], nodes[product.left.minus]};
    const Difference right{nodes[product.right.plus], nodes[product.right.minus]};
    if (left.plus != left.minus && right.plus != right.minus) {
      result.products.push_back({left, right, product.weight});
    }
  }
}

}  // namespace tightbound::pep::detail
