// With W a basis of the direction's range, X = X_K + W P' + P W'. X_K is PSD and lacks one pivot
// coordinate for each column of W, and P is free: enough of the direction makes the sum PSD.

#include "linalg/dense.hpp"
#include "presolve/polish.hpp"
#include "presolve/removal.hpp"

namespace tightbound::sdp::detail {
namespace {

/// What is left of the direction's errors after polishing.
constexpr double noise_level = 1e-11;
/// The direction's blocks must exceed the errors that it has before polishing.
constexpr double least_direction = 1e-6;
/// Relative pivots below the root of the rounding unit are not of its range.
constexpr double least_range_pivot = 1e-8;

/// One entry of P: the variable that multiplies w e_c' + e_c w'.
struct FreeEntry {
  int block;
  int column;
  int coordinate;
};

/// A basis of a PSD matrix's range that is the identity on its pivots, which get marked.
Matrix<double> range_basis(Matrix<double> a, double threshold, Mask& is_pivot,
                           std::vector<int>& pivots) {
  const int n = a.rows();
  std::vector<int> order;
  bool is_negligible = true;
  for (int i = 0; i < n; ++i) is_negligible = is_negligible && a(i, i) <= threshold;
  const int rank = is_negligible ? 0 : pivoted_cholesky(a, threshold, order);
  Matrix<double> basis(n, rank);
  std::vector<double> line(rank);
  for (int i = 0; i < n && rank > 0; ++i) {
    for (int k = 0; k < rank; ++k) line[k] = k <= i ? a(i, k) : 0;
    Dense<double>::solve_vector(a.view().part(0, 0, rank, rank), Op::transposed, line.data());
    for (int k = 0; k < rank; ++k)
      basis(order[i], k) = std::abs(line[k]) < noise_level ? 0 : line[k];
  }
  pivots.assign(order.begin(), order.begin() + rank);
  for (const int pivot : pivots) is_pivot[pivot] = true;
  return basis;
}

/// Moves along the direction until the blocks are PSD but for the rounding of the move itself.
void recede(const Point& direction, Point& point) {
  const double size = largest_block_entry(direction);
  double distance = 1;
  for (int b = 0; b < count(point.blocks); ++b) {
    while (2 * distance <= farthest) {
      Matrix<double> trial = point.blocks[b];
      add_scaled(distance / size, direction.blocks[b].entries(), trial.entries());
      for (int i = 0; i < trial.rows(); ++i)
        trial(i, i) += 10 * noise_level + 4 * rounding_unit<double> * distance;
      if (Dense<double>::cholesky(trial)) break;
      distance *= 2;
    }
  }
  for (int b = 0; b < count(point.blocks); ++b) {
    add_scaled(distance / size, direction.blocks[b].entries(), point.blocks[b].entries());
  }
  add_scaled(distance / size, direction.variables, point.variables);
}

}  // namespace

Undo free_recession_face(Program& program, Point direction) {
  if (largest_block_entry(direction) < least_direction) return {};
  polish_direction(program, direction);
  const double size = largest_block_entry(direction);
  const int old_variables = count(program.domains);
  std::vector<Mask> is_pivot = coordinate_masks(program);
  std::vector<Matrix<double>> bases;
  std::vector<FreeEntry> entries;
  for (int b = 0; b < count(program.blocks); ++b) {
    const int n = program.blocks[b].size;
    std::vector<int> pivots;
    bases.push_back(
        range_basis(direction.blocks[b], least_range_pivot * size, is_pivot[b], pivots));
    const Matrix<double>& basis = bases.back();
    if (pivots.empty()) continue;
    const int first = count(entries);
    for (int k = 0; k < count(pivots); ++k) {
      for (int c = 0; c < n; ++c) entries.push_back({b, k, c});
    }
    program.for_forms([&](Form& form) {
      Matrix<double> matrix(n, n);
      add_matrix(1, form, b, program.blocks[b], matrix);
      const double noise = noise_level * largest_magnitude(matrix.entries());
      for (int e = first; e < count(entries); ++e) {
        const double value =
            2 * dot(n, matrix.column(entries[e].coordinate), basis.column(entries[e].column));
        if (std::abs(value) > noise) form.variables.push_back({old_variables + e, value});
      }
    });
  }
  if (entries.empty()) return {};
  program.domains.resize(old_variables + entries.size(), Domain::free);
  const Undo restore = [bases, entries, old_variables, direction](Point& point) {
    for (int e = 0; e < count(entries); ++e) {
      const auto [b, k, c] = entries[e];
      for (int i = 0; i < bases[b].rows(); ++i) {
        const double value = point.variables[old_variables + e] * bases[b](i, k);
        point.blocks[b](i, c) += value;
        point.blocks[b](c, i) += value;
      }
    }
    point.variables.resize(old_variables);
    recede(direction, point);
  };
  return in_sequence({restore, remove_coordinates(program, is_pivot)});
}

}  // namespace tightbound::sdp::detail
