// If no constraint holds a basis vector's squared norm, the dual slack is zero on that diagonal
// entry and so on its row: the vector's products are free, and it leaves the PSD block.

#include <algorithm>
#include <array>
#include <set>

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
    poll_reduction();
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

// A vector of a sample, or its step from the previous sample: point * x + gradient * g.
struct SampleSquare {
  int point;
  int gradient;
  bool is_step;
};

// The vectors that must not move for a rule to be unsquared along a direction. The form
// |dx|^2 - |dg|^2 of a nonexpansive map is the product of dx - dg with another vector.
std::vector<SampleSquare> rule_squares(const Form& rule) {
  std::vector<SampleSquare> squares;
  Residue total_weight;
  for (const FormProduct& product : rule.products) {
    if (product.left == product.right) {
      const int is_point = product.left.plus % 2;
      squares.push_back({is_point, 1 - is_point, product.left.minus != 0});
      total_weight = total_weight + product.weight.exact;
    }
  }
  if (rule.products.size() == 2 && squares.size() == 2 && squares[0].is_step &&
      squares[1].is_step && total_weight.is_zero()) {
    return {{1, -1, true}};
  }
  return squares;
}

// Two nodes to add and two to subtract, after the latest of the four, which orders them in time.
using NodeSum = std::array<int, 5>;

void append_squares(const std::vector<SampleSquare>& squares,
                    const std::vector<SampleData>& samples, std::set<NodeSum>& sums) {
  for (const auto& [point, gradient, is_step] : squares) {
    for (std::size_t k = is_step ? 1 : 0; k < samples.size(); ++k) {
      NodeSum sum{0, point * samples[k].point, std::abs(gradient) * samples[k].gradient};
      if (is_step) {
        sum[3] = point * samples[k - 1].point;
        sum[4] = std::abs(gradient) * samples[k - 1].gradient;
      }
      if (gradient < 0) {
        std::swap(sum[2], sum[4]);
      }
      sum[0] = std::ranges::max(sum);
      sums.insert(sum);
    }
  }
}

}  // namespace

std::vector<bool> find_squared(const Constraints& constraints, const Expansion& expansion) {
  std::vector<bool> squared(constraints.statement.leaves.size());
  Combiner diagonal(squared.size());
  constraints.for_each_form([&](const Form& form) {
    poll_reduction();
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
                                                    const std::vector<int>& ranks,
                                                    bool hold_points) {
  std::set<NodeSum> squares;
  for (const Family& family : constraints.families) {
    append_squares(rule_squares(family.form.form), constraints.samples(family), squares);
    if (hold_points) {
      append_squares({{1, 0, true}}, constraints.samples(family), squares);
    }
  }
  constraints.for_each_form([&](const Form& form) {
    for (const FormProduct& product : form.products) {
      if (product.left == product.right) {
        squares.insert({product.left.plus, product.left.plus});
      }
    }
  });
  Elimination space = null_space(ranks);
  Combiner difference(ranks.size());
  for (const NodeSum& sum : squares) {
    for (int k = 1; k <= 4; ++k) {
      difference.add(k <= 2 ? Number::one() : -Number::one(), expansion.nodes[sum[k]]);
    }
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
