#pragma once

#include <functional>
#include <span>
#include <vector>

#include "linalg/factor_shape.hpp"

namespace tightbound::sdp::detail {

/// A row and column of a small symmetric matrix, and its position in a large one.
struct Member {
  int position;
  int index;
};

/// K = L S L' for a sparse quasi-definite K, where S holds the signs. It is left-looking and
/// supernodal, and its result does not depend on how threads share the supernodes.
template <class Real>
class SparseCholesky {
 public:
  /// Adds each entry (i, j) of K's column j, on and below the diagonal, to column[place[i]].
  using ColumnSource = std::function<void(int j, Real* column, const int* place)>;

  /// The shape must be scheduled, and outlive it.
  explicit SparseCholesky(const FactorShape& shape);

  // K is the sum of what these add after clear(), and of the source that factor() is given.
  void clear();
  /// Only its lower triangle counts.
  Matrix<Real>& tail() { return tail_; }
  /// Adds the columns of a lower triangle that fall to one of `parts` threads. Positions ascend.
  void add_clique(std::span<const Member> members, View<const Real> lower, int part, int parts);
  /// Adds sign v v' to the tail, for `size` vectors. They are zero before position `first`,
  /// and set(k, v) writes the other nonzero entries of the k-th to v[position - first].
  void add_squares(int size, int first, int sign, const std::function<void(int, Real*)>& set);
  [[nodiscard]] Real diagonal(int position);

  /// replace_first_run(), if given, is called once the tail is complete, and overwrites the
  /// diagonal block of its first run with that block's factor.
  void factor(const ColumnSource& source, const std::function<void()>& replace_first_run = {});
  /// The columns whose pivots the last factorisation found to be zero, up to rounding.
  [[nodiscard]] std::vector<int> vanishing_pivots();
  void solve(std::vector<Real>& x);

 private:
  struct Scratch {
    std::vector<int> place;  // of each position, among the rows of the panel at hand
    std::vector<int> clique_places;
    Matrix<Real> product;
  };

  /// That of the supernode after the last is the tail.
  View<Real> panel(int s);
  [[nodiscard]] View<const Real> rows_of(Update update);
  void factor_supernode(int s, const ColumnSource& source, Scratch& scratch);
  void update_tail();
  void subtract_directly(Update update, View<Real> target, const int* place, int part, int parts);
  void subtract_by_product(Update update, View<Real> target, const int* place,
                           Matrix<Real>& product);
  void solve_head_forward(Real* x);
  void solve_head_backward(Real* x);

  const FactorShape& shape_;
  std::vector<Real> head_;
  Matrix<Real> tail_;
  std::vector<Real> head_inverses_;  // of the diagonal
  // The size of the terms in each pivot.
  std::vector<double> head_references_;
  std::vector<double> tail_references_;
  std::vector<int> tail_place_;
  // The tail's updates: small ones, large ones, and by sign those that are nearly dense there.
  std::vector<Update> direct_updates_;
  std::vector<Update> product_updates_;
  std::array<std::vector<std::pair<Update, int>>, 2> spread_columns_;
  int first_updated_;
  std::vector<Scratch> scratch_;  // by thread
  std::vector<Real> gathered_;
};

}  // namespace tightbound::sdp::detail
