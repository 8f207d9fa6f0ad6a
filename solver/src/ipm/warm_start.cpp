// A complementary pair is known by its difference w = x - z. The pair with that difference and the
// product mu is x = (w + sqrt(w^2 + 4 mu)) / 2 and z = mu / x. For a block, w runs through the
// eigenvalues of X - Z.

#include "ipm/warm_start.hpp"

#include <stdexcept>

#include "ipm/linear_map.hpp"
#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

/// The usual start has a mu of about 1 for residuals of about 1, in equilibrated units. This keeps
/// a like ratio, between a level that the method can still leave and that of the usual start.
constexpr double mu_per_residual = 0.01;
constexpr double least_mu = 1e-8;
constexpr double most_mu = 0.25;

std::array<double, 2> centred_pair(double difference, double mu) {
  const double larger = (std::abs(difference) + std::sqrt(difference * difference + 4 * mu)) / 2;
  return difference > 0 ? std::array{larger, mu / larger} : std::array{mu / larger, larger};
}

void centre_blocks(Matrix<double>& x, Matrix<double>& z, double mu) {
  Matrix<double> vectors = x;
  add_scaled(-1.0, z.entries(), vectors.entries());
  const std::vector<double> differences = eigen_decompose(vectors);
  for (const int side : {0, 1}) {
    Matrix<double> root(x.rows(), x.rows());
    for (int j = 0; j < count(differences); ++j) {
      add_scaled(x.rows(), std::sqrt(centred_pair(differences[j], mu)[side]), vectors.column(j),
                 root.column(j));
    }
    gram_matrix(root, Op::plain, side == 0 ? x : z);
  }
}

}  // namespace

Iterate<double> warm_iterate(const Structure& structure, Point point) {
  if (structure.duality) point = structure.duality->to_dual(std::move(point));
  const int m = structure.row_count;
  Iterate<double> start{.x = std::move(point.blocks),
                        .z = std::move(point.block_slacks),
                        .primal = std::vector<double>(m, 0),
                        .dual = std::move(point.multipliers),
                        .tau = 1};
  start.primal.insert(start.primal.end(), point.variables.begin(), point.variables.end());
  start.dual.resize(structure.node_count(), 0);

  LinearMap<double> map(structure);
  std::vector<double> nodes;
  map.apply(start, nodes);
  double residual = 0;
  for (int node = 0; node < structure.node_count(); ++node) {
    const double slack = (node < m ? 1 : -1) * (nodes[node] - structure.data[node]);
    const bool is_conic = structure.is_conic[node] != 0;
    if (is_conic) (node < m ? start.primal : start.dual)[node] = std::max(slack, 0.0);
    residual = std::max(residual, is_conic ? -slack : std::abs(slack));
  }
  Matrix<double> slack;
  for (int b = 0; b < count(start.z); ++b) {
    map.slack(b, 1, start.dual, slack);
    add_scaled(-1.0, start.z[b].entries(), slack.entries());
    residual = std::max(residual, largest_magnitude(slack.entries()));
  }

  const double gap = std::abs(pairing(start, start)) / std::max(structure.degree, 1);
  if (!std::isfinite(gap + residual)) throw std::invalid_argument("the start is not finite");
  const double mu = std::clamp(std::max(mu_per_residual * residual, gap), least_mu, most_mu);
  for (int node = 0; node < structure.node_count(); ++node) {
    if (structure.is_conic[node] == 0) continue;
    const auto [primal, dual] = centred_pair(start.primal[node] - start.dual[node], mu);
    start.primal[node] = primal;
    start.dual[node] = dual;
  }
  structure.for_blocks([&](int b) { centre_blocks(start.x[b], start.z[b], mu); });
  return start;
}

}  // namespace tightbound::sdp::detail
