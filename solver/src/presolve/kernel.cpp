// If Z w = 0 for every dual slack Z whose multipliers balance the free variables, then X can be
// sheared along w without changing anything, and the dual has no interior. Translations and linear
// tilts of a PEP are such vectors. One coordinate in the support of each is fixed at zero.

#include <optional>
#include <random>

#include "linalg/dense.hpp"
#include "presolve/dependence.hpp"
#include "presolve/removal.hpp"
#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Dense factorisations of this order cost about as much as an iteration of the method.
constexpr int largest_order = 2500;
/// A relative pivot within a hundred roundings is zero. One between these two leaves the rank in
/// doubt, and nothing is pinned.
constexpr double zero_pivot = 2e-14;
constexpr double sound_pivot = 1e-10;
/// Squared pivots above a few hundred roundings show full rank without the slower QR.
constexpr double clear_square = 1e-13;

/// A row without free variables that is a definite diagonal matrix has no kernel on its support.
std::vector<Mask> coordinates_off_the_kernel(const Program& program) {
  std::vector<Mask> is_off = coordinate_masks(program);
  for (const Row& row : program.rows) {
    const bool is_diagonal =
        std::all_of(row.form.products.begin(), row.form.products.end(), [&](const Product& p) {
          return p.left == p.right && p.left < program.blocks[p.block].size;
        });
    const bool has_free_variable =
        std::any_of(row.form.variables.begin(), row.form.variables.end(),
                    [&](Entry entry) { return program.domains[entry.index] == Domain::free; });
    if (!is_diagonal || has_free_variable) continue;
    for (const Product& p : row.form.products) is_off[p.block][p.left] = true;
  }
  return is_off;
}

/// Draws random multipliers, with a last one for the objective, that balance the free variables.
class BalancedMultipliers {
 public:
  explicit BalancedMultipliers(const Program& program) : width_(count(program.rows) + 1) {
    const SparseLines lines = costed_columns(program, Domain::free);
    for (int j = 0; j < lines.size(); ++j) {
      if (!lines[j].empty()) columns_.append(lines[j]);
    }
    if (columns_.size() <= largest_order) projector_.emplace(columns_, width_);
  }

  /// Nothing if the projection is too costly, or fails.
  std::optional<std::vector<double>> draw() {
    if (!projector_) return std::nullopt;
    std::vector<double> y(width_);
    for (double& entry : y) entry = static_cast<double>(generator_()) * 0x1p-31 - 1;
    for (int pass = 0; pass < 3; ++pass) projector_->remove_span(y);
    return y;
  }

 private:
  int width_;
  SparseLines columns_;
  std::optional<SpanProjector> projector_;
  std::mt19937 generator_{1};
};

/// The size of the terms that make up each column of a slack, which is what its rounding follows.
std::vector<double> column_sizes(const BlockRows& rows) {
  std::vector<double> weights(rows.pairs.size(), 0);
  for (int k = 0; k <= rows.terms.size(); ++k) {
    for (const Entry& term : k < rows.terms.size() ? rows.terms[k] : std::span(rows.objective)) {
      weights[term.index] += term.value * term.value;
    }
  }
  std::vector<double> norms(rows.dictionary_size(), 1);
  for (int v = 0; v < rows.vectors.size(); ++v) {
    norms[v] = 0;
    for (const Entry& entry : rows.vectors[v]) norms[v] += entry.value * entry.value;
  }
  std::vector<double> squares(rows.dictionary_size(), 0);
  for (int p = 0; p < count(rows.pairs); ++p) {
    squares[rows.pairs[p].left] += weights[p] * norms[rows.pairs[p].right];
    squares[rows.pairs[p].right] += weights[p] * norms[rows.pairs[p].left];
  }
  std::vector<double> sizes = rows.is_factored() ? std::vector<double>(rows.size, 0) : squares;
  for (int v = 0; v < rows.vectors.size(); ++v) {
    for (const Entry& entry : rows.vectors[v])
      sizes[entry.index] += squares[v] * entry.value * entry.value;
  }
  for (double& size : sizes) size = size > 0 ? std::sqrt(size) : 1;
  return sizes;
}

/// The coordinates to pin, from the slacks of the first `draws` multipliers; nothing if in doubt.
Mask kernel_pivots(BlockOperator<double>& block, std::span<const std::vector<double>> draws) {
  const int n = block.rows().size;
  const std::vector<double> sizes = column_sizes(block.rows());
  Matrix<double> stack(n * count(draws), n);
  Matrix<double> slack;
  for (int k = 0; k < count(draws); ++k) {
    poll("presolve");
    block.slack(-draws[k].back(), draws[k], slack);
    for (int j = 0; j < n; ++j) add_scaled(n, 1 / sizes[j], slack.column(j), &stack(k * n, j));
  }
  Mask is_pinned(n, false);
  gram_matrix(stack, Op::transposed, slack);
  for (int j = 0; j < n; ++j) slack(j, j) -= clear_square;
  if (Dense<double>::cholesky(slack)) return is_pinned;
  const std::vector<int> order = pivoted_qr(stack);
  for (int j = 0; j < n; ++j) {
    const double pivot = std::abs(stack(j, j)) / std::sqrt(count(draws));
    if (pivot > zero_pivot && pivot < sound_pivot) return Mask(n, false);
    is_pinned[order[j]] = pivot <= zero_pivot;
  }
  return is_pinned;
}

}  // namespace

Undo pin_common_kernel(Program& program) {
  std::vector<int> suspects;
  const std::vector<Mask> is_off = coordinates_off_the_kernel(program);
  for (int b = 0; b < count(is_off); ++b) {
    const bool is_clear = std::find(is_off[b].begin(), is_off[b].end(), false) == is_off[b].end();
    if (!is_clear && program.blocks[b].size <= largest_order) suspects.push_back(b);
  }
  if (suspects.empty()) return {};
  BalancedMultipliers multipliers(program);
  const std::vector<BlockRows> blocks = rows_by_block(program);
  std::vector<Mask> is_pinned = coordinate_masks(program);
  std::vector<std::vector<double>> draws;
  for (const int b : suspects) {
    // A few slacks of low rank share more of a kernel than all do, so draw until it settles.
    BlockOperator<double> block(blocks[b]);
    const int most_draws = std::max(4, 4 * largest_order / blocks[b].size);
    std::ptrdiff_t previous = -1;
    for (int used = 2; used <= most_draws && previous != 0; used *= 2) {
      while (count(draws) < used) {
        poll("presolve");
        auto y = multipliers.draw();
        if (!y) return {};
        draws.push_back(std::move(*y));
      }
      const Mask pivots = kernel_pivots(block, std::span(draws).first(used));
      const std::ptrdiff_t dimension = std::count(pivots.begin(), pivots.end(), true);
      if (dimension == previous) is_pinned[b] = pivots;
      previous = dimension == previous ? 0 : dimension;
    }
  }
  Undo removal = remove_coordinates(program, is_pinned);
  if (!removal) return {};
  // Unlike a forced zero, a pinned coordinate may grow.
  const Undo loosen = [is_pinned](Point& point) {
    for (int b = 0; b < count(is_pinned); ++b) {
      for (int i = 0; i < count(is_pinned[b]); ++i) {
        if (is_pinned[b][i]) point.blocks[b](i, i) = nonnegative_part(0);
      }
    }
  };
  return in_sequence({loosen, std::move(removal)});
}

}  // namespace tightbound::sdp::detail
