// A row that says "a PSD form in X is at most zero" forces X v = 0 for each v in the form's range.
// In a basis where those v are unit vectors the row is diagonal, and drop_forced_zeros() takes it.

#include <map>

#include "presolve/dependence.hpp"
#include "presolve/presolve.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A pivot that keeps less of its diagonal entry than this, the root of the rounding unit, has lost
/// half its digits.
constexpr double least_pivot_share = 1e-8;

/// A cheap test that most rows fail: no product of two vectors lacks their squares, and all the
/// squares have one sign. Returns that sign, or 0.
double definite_sign(const Row& row) {
  const std::vector<Product>& products = row.form.products;
  if (row.rhs != 0 || !row.form.variables.empty() || products.empty() ||
      products.front().block != products.back().block ||
      products.front().left != products.front().right) {
    return 0;
  }
  const double sign = products.front().weight > 0 ? 1 : -1;
  if (row.is_inequality && sign > 0) return 0;
  std::vector<int> squared;
  for (const Product& p : products) {
    if (p.left != p.right) continue;
    if (sign * p.weight < 0) return 0;
    squared.push_back(p.left);
  }
  const auto is_squared = [&](int v) {
    return std::binary_search(squared.begin(), squared.end(), v);
  };
  const bool is_covered = std::all_of(products.begin(), products.end(), [&](const Product& p) {
    return is_squared(p.left) && is_squared(p.right);
  });
  return is_covered ? sign : 0;
}

/// The term weight * (v'X v), where v is 1 at its pivot and 0 at the pivots of earlier terms.
struct Square {
  int pivot;
  double weight;
  std::vector<Entry> vector;
};

/// LDL' with diagonal pivoting; nothing unless the matrix is PSD up to rounding.
std::vector<Square> sum_of_squares(Matrix<double> a) {
  const int n = a.rows();
  std::vector<double> roots(n);
  for (int i = 0; i < n; ++i) roots[i] = std::sqrt(std::abs(a(i, i)));
  std::vector<Square> squares;
  for (;;) {
    poll("presolve");
    int pivot = -1;
    for (int i = 0; i < n; ++i) {
      const bool is_sound = a(i, i) > least_pivot_share * roots[i] * roots[i];
      if (is_sound && (pivot < 0 || a(i, i) > a(pivot, pivot))) pivot = i;
    }
    if (pivot < 0) break;
    Square square{pivot, a(pivot, pivot), {}};
    const std::vector<double> column(a.column(pivot), a.column(pivot) + n);
    for (int i = 0; i < n; ++i) {
      if (column[i] == 0) continue;
      square.vector.push_back({i, column[i] / square.weight});
      add_scaled(n, -square.vector.back().value, column.data(), a.column(i));
      a(pivot, i) = 0;
    }
    squares.push_back(std::move(square));
  }
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      if (std::abs(a(i, j)) > data_rounding * roots[i] * roots[j]) return {};
    }
  }
  return squares;
}

/// The old unit vector of each pivot, in the basis where the squares' vectors take their places.
using Displaced = std::map<int, std::vector<Entry>>;

std::vector<Entry> in_new_basis(const std::vector<Entry>& vector, const Displaced& displaced) {
  std::vector<Entry> sum;
  for (const Entry& entry : vector) {
    if (const auto old = displaced.find(entry.index); old != displaced.end()) {
      for (const Entry& part : old->second) sum.push_back({part.index, entry.value * part.value});
    } else {
      sum.push_back(entry);
    }
  }
  tidy(sum);
  return sum;
}

Displaced displaced_vectors(const std::vector<Square>& squares) {
  Displaced displaced;
  for (auto square = squares.rbegin(); square != squares.rend(); ++square) {
    std::vector<Entry> unit = square->vector;  // is the square's vector, less its other entries
    for (Entry& entry : unit) entry.value = entry.index == square->pivot ? 1 : -entry.value;
    displaced.emplace(square->pivot, in_new_basis(unit, displaced));
  }
  return displaced;
}

void change_basis(Program& program, int b, const Displaced& displaced) {
  Block& block = program.blocks[b];
  for (std::vector<Entry>& vector : block.vectors) vector = in_new_basis(vector, displaced);
  std::vector<int> index(block.size + block.vectors.size());
  for (int v = 0; v < count(index); ++v) index[v] = v;
  for (const auto& [pivot, vector] : displaced) {
    index[pivot] = block.size + count(block.vectors);
    block.vectors.push_back(vector);
  }
  program.for_forms([&](Form& form) {
    for (Product& p : form.products) {
      if (p.block == b) p = {b, index[p.left], index[p.right], p.weight};
    }
    tidy(form);
  });
}

/// Replaces X by T' X T, where T is the identity but for the displaced columns.
void restore_basis(const Displaced& displaced, Matrix<double>& x) {
  for (int side = 0; side < 2; ++side) {
    const Matrix<double> before = x;
    for (const auto& [pivot, vector] : displaced) {
      std::fill_n(x.column(pivot), x.rows(), 0);
      for (const auto [i, value] : vector)
        add_scaled(x.rows(), value, before.column(i), x.column(pivot));
    }
    transpose_square(x);
  }
  symmetrize(x);
}

}  // namespace

Undo align_forced_zeros(Program& program) {
  for (Row& row : program.rows) {
    const double sign = definite_sign(row);
    if (sign == 0) continue;
    const int b = row.form.products.front().block;
    Matrix<double> matrix(program.blocks[b].size, program.blocks[b].size);
    add_matrix(sign, row.form, b, program.blocks[b], matrix);
    const std::vector<Square> squares = sum_of_squares(std::move(matrix));
    if (squares.empty()) continue;
    const auto displaced = displaced_vectors(squares);
    row.form.products.clear();
    change_basis(program, b, displaced);
    for (const Square& square : squares) {
      row.form.products.push_back({b, square.pivot, square.pivot, sign * square.weight});
    }
    tidy(row.form);
    return [b, displaced](Point& point) {
      restore_basis(displaced, point.blocks[b]);
      point.block_slacks[b] = {};
    };
  }
  return {};
}

}  // namespace tightbound::sdp::detail
