// If no constraint holds a basis vector's squared norm, the dual slack is zero on that diagonal
// entry and so on its row: the vector's products are free, and it leaves the PSD block.

#include <algorithm>
#include <array>
#include <set>

#include "engine/reduce/null_space.hpp"
#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

// Sums over the samples, for one coordinate, of w, w x, w g, w x x, w x g and w g g, where w is a
// random weight and x and g are the coordinate's coefficients in the sample's point and gradient.
struct Moments {
  std::array<Residue, 2> first;
  std::array<std::array<Residue, 2>, 2> second;

  void add(Residue weight, const std::array<Residue, 2>& sample) {
    for (int a = 0; a < 2; ++a) {
      const Residue weighted = weight * sample[a];
      first[a] = first[a] + weighted;
      for (int b = 0; b < 2; ++b) {
        second[a][b] = second[a][b] + weighted * sample[b];
      }
    }
  }
};

// Visits each coordinate that a sample holds, with its coefficients in the point and the gradient.
template <class Visit>
void for_each_coordinate(const SparseVector& point, const SparseVector& gradient,
                         const Visit& visit) {
  for (auto x = point.begin(), g = gradient.begin(); x != point.end() || g != gradient.end();) {
    const bool in_point = x != point.end() && (g == gradient.end() || x->index <= g->index);
    const bool in_gradient = g != gradient.end() && (x == point.end() || g->index <= x->index);
    const int index = in_point ? x->index : g->index;
    visit(index, std::array{in_point ? (x++)->weight.exact : Residue(),
                            in_gradient ? (g++)->weight.exact : Residue()});
  }
}

// The coefficient of a squared norm in row (i, j) is a quadratic form q(i, j) in those
// coefficients. The sum of u_i v_j q(i, j) over i != j, for random u and v, separates into moments
// and is zero only if each term is.
void mark_squared_by_rule(const Family& family, const std::vector<SampleData>& samples,
                          const Expansion& expansion, std::vector<bool>& squared) {
  std::vector<std::array<Moments, 3>> moments(squared.size());  // weighted by u, v and u v
  std::array<Residue, 2> totals;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const Residue u = Residue::random(2 * k);
    const Residue v = Residue::random(2 * k + 1);
    totals = {totals[0] + u, totals[1] + v};
    for_each_coordinate(expansion.nodes[samples[k].point], expansion.nodes[samples[k].gradient],
                        [&](int coordinate, const std::array<Residue, 2>& sample) {
                          if (!squared[coordinate]) {
                            moments[coordinate][0].add(u, sample);
                            moments[coordinate][1].add(v, sample);
                            moments[coordinate][2].add(u * v, sample);
                          }
                        });
  }
  for (std::size_t coordinate = 0; coordinate < squared.size(); ++coordinate) {
    const std::array<Moments, 3>& m = moments[coordinate];
    Residue sum;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        const Residue all_pairs = a / 2 == b / 2 ? m[a / 2].second[a % 2][b % 2] * totals[1 - a / 2]
                                                 : m[a / 2].first[a % 2] * m[b / 2].first[b % 2];
        const Residue same_sample = m[2].second[a % 2][b % 2];
        sum = sum + family.form.matrix[a][b].exact * (family.scope == Rule::Scope::each_sample
                                                          ? same_sample
                                                          : all_pairs - same_sample);
      }
    }
    squared[coordinate] = squared[coordinate] || !sum.is_zero();
  }
}

// Appends what a square in a rule stands for: each sample's vector, or each step between them.
void append_rule_squares(const Difference& factor, const std::vector<SampleData>& samples,
                         std::set<std::pair<int, int>>& squares) {
  const auto node = [&](std::size_t k) {
    return factor.plus % 2 == 1 ? samples[k].point : samples[k].gradient;
  };
  for (std::size_t k = factor.minus == 0 ? 0 : 1; k < samples.size(); ++k) {
    const int other = factor.minus == 0 ? 0 : node(k - 1);
    squares.emplace(std::max(node(k), other), std::min(node(k), other));
  }
}

}  // namespace

std::vector<bool> find_squared(const Constraints& constraints, const Expansion& expansion) {
  std::vector<bool> squared(constraints.statement.leaves.size());
  Combiner diagonal(squared.size());
  constraints.for_each_form([&](const Form& form) {
    for (const FormProduct& product : form.products) {
      for (const Coefficient& left : expansion.nodes[product.left.plus]) {
        if (squared[left.index]) {
          continue;
        }
        if (const Number* right = find_entry(expansion.nodes[product.right.plus], left.index)) {
          diagonal.add(left.index, product.weight * left.weight * *right);
        }
      }
    }
    for (const Coefficient& entry : diagonal.take()) {
      squared[entry.index] = true;
    }
  });
  for (const Family& family : constraints.families) {
    mark_squared_by_rule(family, constraints.samples(family), expansion, squared);
  }
  return squared;
}

std::vector<SparseVector> find_unsquared_directions(const Constraints& constraints,
                                                    const Expansion& expansion,
                                                    const std::vector<int>& ranks) {
  std::set<std::pair<int, int>> squares;  // differences of nodes, in order of time
  for (const Family& family : constraints.families) {
    for (const FormProduct& product : family.form.form.products) {
      if (product.left == product.right) {
        append_rule_squares(product.left, constraints.samples(family), squares);
      }
    }
  }
  constraints.for_each_form([&](const Form& form) {
    for (const FormProduct& product : form.products) {
      if (product.left == product.right) {
        squares.emplace(product.left.plus, 0);
      }
    }
  });
  NullSpace space(ranks, rounding_level);
  Combiner difference(ranks.size());
  for (const auto& [plus, minus] : squares) {
    difference.add(Number::one(), expansion.nodes[plus]);
    difference.add(-Number::one(), expansion.nodes[minus]);
    space.add(difference.take());
  }
  std::vector<SparseVector> directions = space.solutions();
  for (SparseVector& direction : directions) {
    if (direction.size() == 1) {
      direction.clear();
    }
  }
  return directions;
}

}  // namespace tightbound::pep::detail
