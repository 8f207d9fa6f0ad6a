#include "instance/factor.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::detail::search {

namespace {

/// A singular value below this share of the largest is the rounding of the decomposition.
constexpr double singular_noise = 1e-14;

Column unknowns_of(const Solution& solution) {
  return Eigen::Map<const Column>(solution.unknowns.data(), std::ssize(solution.unknowns));
}

/// A solve for a least trace may leave only noise of a whole kind of leaves. That would be as
/// important as any other in its own typical norm, so such a solution is given the first one's.
Column scales_of(const Statement& statement, const Column& norms, const Column& units) {
  return (units.size() > 0 ? units : typical_norms(statement, norms)).cwiseMax(norms);
}

std::vector<int> free_leaves(const Reduction& reduction, int size) {
  std::vector<bool> is_free(size, true);
  for (const int leaf : reduction.block_leaves) is_free[leaf] = false;
  for (const Pin& pin : reduction.pins) is_free[pin.leaf] = false;
  for (const Substitution& substitution : reduction.substitutions) {
    is_free[substitution.leaf] = false;
  }
  std::vector<int> free;
  for (int leaf = 0; leaf < size; ++leaf) {
    if (is_free[leaf]) free.push_back(leaf);
  }
  return free;
}

/// Matches the products M of positions with directions: twice the positive part of [0 M; M' 0] is
/// the singular value decomposition of M.
Matrix bilinear_coordinates(const Statement& statement, const Matrix& gram,
                            const std::vector<int>& free) {
  Matrix across = Matrix::Zero(gram.rows(), gram.cols());
  for (const int a : free) {
    for (const int b : free) {
      const bool differ = statement.leaves[a].is_position != statement.leaves[b].is_position;
      across(a, b) = differ ? 2 * gram(a, b) : 0;
    }
  }
  const auto [values, vectors] = spectrum(across);
  const auto kept = free.empty() ? 0 : (values.array() > singular_noise * values[0]).count();
  Matrix leaves = Matrix::Zero(kept, gram.cols());
  for (const int a : free) {
    leaves.col(a) =
        values.head(kept).cwiseSqrt().cwiseProduct(vectors.row(a).head(kept).transpose());
  }
  return leaves;
}

/// Factors the PSD block, and gives the free leaves the coordinates that match their products with
/// it. A supremum that is not attained shows as a tiny eigenvalue under a product that is not tiny,
/// so no eigenvalue is dropped.
Matrix block_coordinates(const Statement& statement, const Matrix& gram,
                         const std::vector<int>& block, const std::vector<int>& free, double floor,
                         const Column& units) {
  const Column scale = scales_of(statement, gram.diagonal().cwiseMax(0).cwiseSqrt(), units)(block);
  const Column inverse = scale.cwiseInverse();
  const auto [values, vectors] =
      spectrum(inverse.asDiagonal() * gram(block, block) * inverse.asDiagonal());
  const Column roots = values.cwiseMax(free.empty() ? 0 : floor).cwiseSqrt();

  Matrix leaves = Matrix::Zero(std::ssize(block), gram.cols());
  leaves(Eigen::indexing::all, block) =
      roots.asDiagonal() * vectors.transpose() * scale.asDiagonal();
  leaves(Eigen::indexing::all, free) =
      roots.cwiseInverse().asDiagonal() *
      product(vectors, inverse.asDiagonal() * gram(block, free), Op::transposed);
  return leaves;
}

}  // namespace

Candidate leading_factor(const Solution& solution, double floor, const Column& units) {
  const Statement& statement = *solution.statement;
  const Reduction& reduction = solution.reduction;
  const auto size = static_cast<int>(statement.leaves.size());
  Matrix gram = Eigen::Map<const Matrix>(leaf_gram(solution).data(), size, size);
  for (const Pin& shift : reduction.shifts) {
    for (const auto& [leaf, weight] : shift.direction) {
      if (leaf == shift.leaf) continue;
      gram.row(leaf) -= weight.to_double() * gram.row(shift.leaf);
      gram.col(leaf) -= weight.to_double() * gram.col(shift.leaf);
    }
  }
  const std::vector<int> free = free_leaves(reduction, size);
  Matrix leaves = block_coordinates(statement, gram, reduction.block_leaves, free, floor, units);
  if (reduction.block_leaves.empty()) leaves = bilinear_coordinates(statement, gram, free);
  if (leaves.rows() == 0) leaves = Matrix::Zero(1, size);

  for (const Pin& shift : reduction.shifts) {
    for (const auto& [leaf, weight] : shift.direction) {
      if (leaf != shift.leaf) leaves.col(leaf) += weight.to_double() * leaves.col(shift.leaf);
    }
  }
  apply_substitutions(reduction, leaves);
  return {leaves, unknowns_of(solution)};
}

Candidate whole_factor(const Solution& solution) {
  const std::vector<std::vector<double>>& vectors = leaf_vectors(solution);
  Matrix leaves = Matrix::Zero(vectors.empty() ? 1 : std::ssize(vectors[0]), std::ssize(vectors));
  for (int k = 0; k < leaves.cols(); ++k) std::ranges::copy(vectors[k], leaves.col(k).data());
  return {leaves, unknowns_of(solution)};
}

void apply_substitutions(const Reduction& reduction, Matrix& leaves) {
  for (const Substitution& substitution : reduction.substitutions) {
    leaves.col(substitution.leaf).setZero();
    for (const auto& [leaf, weight] : substitution.value) {
      leaves.col(substitution.leaf) += weight.to_double() * leaves.col(leaf);
    }
  }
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

Candidate principal_axes(const Statement& statement, Candidate candidate, const Column& units) {
  const Column norms = candidate.leaves.colwise().norm();
  const Matrix scaled =
      candidate.leaves * scales_of(statement, norms, units).cwiseInverse().asDiagonal();
  const Matrix axes = spectrum(product(scaled, scaled, Op::plain, Op::transposed)).second;
  candidate.leaves = product(axes, candidate.leaves, Op::transposed);
  return candidate;
}

Candidate truncated(const Candidate& candidate, int dimension) {
  return {candidate.leaves.topRows(std::min(dimension, candidate.dimension())), candidate.unknowns};
}

}  // namespace tightbound::pep::detail::search
