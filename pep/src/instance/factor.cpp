#include "instance/factor.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace tightbound::pep::detail::search {

namespace {

/// Rows sqrt(value) * vector', for the eigenvalues above a share of the largest.
Matrix root_of(const dense::Spectrum& spectrum, double share) {
  const auto kept = spectrum.values.size() == 0
                        ? 0
                        : (spectrum.values.array() > share * std::abs(spectrum.values[0])).count();
  return spectrum.values.head(kept).cwiseSqrt().asDiagonal() *
         spectrum.vectors.leftCols(kept).transpose();
}

/// The candidate with more coordinates, which only the given leaves use.
Candidate extended(Candidate candidate, const std::vector<int>& leaves, const Matrix& coordinates) {
  Matrix all = Matrix::Zero(candidate.dimension() + coordinates.rows(), candidate.leaves.cols());
  all.topRows(candidate.dimension()) = candidate.leaves;
  all(Eigen::lastN(coordinates.rows()), leaves) = coordinates;
  candidate.leaves = std::move(all);
  return candidate;
}

/// Factors the PSD block, and gives the free leaves the coordinates that match their products with
/// it. A supremum that is not attained shows as a tiny eigenvalue under a product that is not tiny,
/// so no eigenvalue is dropped.
Matrix block_coordinates(const Statement& statement, const Matrix& gram,
                         const std::vector<int>& block, const std::vector<int>& free) {
  const Column norms = gram.diagonal().cwiseMax(0).cwiseSqrt();
  const Column scale = typical_norms(statement, norms).cwiseMax(norms)(block);
  const Column inverse = scale.cwiseInverse();
  const auto [values, vectors] =
      dense::spectrum(inverse.asDiagonal() * gram(block, block) * inverse.asDiagonal());
  const Column roots = values.cwiseMax(1e-13).cwiseSqrt();

  Matrix leaves = Matrix::Zero(std::ssize(block), gram.cols());
  leaves(Eigen::all, block) = roots.asDiagonal() * vectors.transpose() * scale.asDiagonal();
  leaves(Eigen::all, free) =
      roots.cwiseInverse().asDiagonal() *
      dense::inner_products(vectors, inverse.asDiagonal() * gram(block, free));
  return leaves;
}

}  // namespace

std::vector<Candidate> completions(const Solution& solution) {
  const Statement& statement = *solution.statement;
  const auto size = static_cast<int>(statement.leaves.size());
  const Matrix gram = Eigen::Map<const Matrix>(solution.gram.data(), size, size);
  const std::vector<int>& block = solution.reduction.block_leaves;
  std::vector<bool> is_free(size, true);
  for (const int leaf : block) is_free[leaf] = false;
  for (const Pin& pin : solution.reduction.pins) is_free[pin.leaf] = false;
  std::vector<int> free;
  for (int leaf = 0; leaf < size; ++leaf) {
    if (is_free[leaf]) free.push_back(leaf);
  }

  const Candidate tied{
      block_coordinates(statement, gram, block, free),
      Eigen::Map<const Column>(solution.unknowns.data(), std::ssize(solution.unknowns))};
  std::vector<Candidate> all;
  if (!block.empty() || free.empty()) all.push_back(tied);
  if (!free.empty()) {
    const Matrix placed = tied.leaves(Eigen::all, free);
    const Matrix missing = gram(free, free) - dense::inner_products(placed, placed);

    // If only positions pair with directions, twice the positive part of [0 M; M' 0] is an SVD of
    // M.
    Matrix across = missing;
    for (int a = 0; a < across.rows(); ++a) {
      for (int b = 0; b < across.rows(); ++b) {
        if (statement.leaves[free[a]].is_position == statement.leaves[free[b]].is_position) {
          across(a, b) = 0;
        }
      }
    }
    all.push_back(extended(tied, free, root_of(dense::spectrum(2 * across), 1e-14)));

    // No constraint sees a free leaf's squared norm, so the diagonal may be raised.
    dense::Spectrum raised = dense::spectrum(missing);
    raised.values.array() -= std::min(raised.values.minCoeff(), 0.0);
    all.push_back(extended(tied, free, root_of(raised, 0)));
  }
  for (Candidate& candidate : all) {
    if (candidate.dimension() == 0) candidate.leaves = Matrix::Zero(1, size);
  }
  return all;
}

Column typical_norms(const Statement& statement, const Column& norms) {
  const auto kind = [&](int leaf) {
    return statement.leaves[leaf].is_position ? -2 : statement.leaves[leaf].function;
  };
  std::map<int, std::vector<double>> kinds;
  for (int leaf = 0; leaf < norms.size(); ++leaf) {
    if (norms[leaf] > 0) kinds[kind(leaf)].push_back(norms[leaf]);
  }
  for (auto& [key, members] : kinds) std::ranges::sort(members);
  Column typical(norms.size());
  for (int leaf = 0; leaf < norms.size(); ++leaf) {
    const std::vector<double>& members = kinds[kind(leaf)];
    typical[leaf] = members.empty() ? 1 : members[(members.size() - 1) / 2];
  }
  return typical;
}

Candidate principal_axes(const Statement& statement, Candidate candidate) {
  const Column norms = candidate.leaves.colwise().norm();
  const Matrix scaled = candidate.leaves *
                        typical_norms(statement, norms).cwiseMax(norms).cwiseInverse().asDiagonal();
  const Matrix axes = dense::spectrum(dense::outer_products(scaled, scaled)).vectors;
  candidate.leaves = dense::inner_products(axes, candidate.leaves);
  return candidate;
}

Candidate truncated(const Candidate& candidate, int dimension) {
  return {candidate.leaves.topRows(std::min(dimension, candidate.dimension())), candidate.unknowns};
}

}  // namespace tightbound::pep::detail::search
