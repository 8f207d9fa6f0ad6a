#pragma once

// Random SDPs whose answer is known by construction, and naive checks of a result.

#include <random>
#include <vector>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::test {

/// A problem as plain data, so that tests can transform it. It is a maximisation.
struct Sdp {
  struct Row {
    sdp::Form form;
    sdp::Relation relation;
    double rhs;
  };
  std::vector<int> sizes;
  std::vector<std::vector<std::vector<sdp::Entry>>> vectors;  // by block
  std::vector<sdp::Domain> domains;
  std::vector<Row> rows;
  sdp::Form objective;
  double value = 0;

  [[nodiscard]] sdp::Problem problem() const;
};

struct Shape {
  std::vector<int> sizes;
  int vectors_per_block = 0;
  int free_variables = 0;
  int nonnegative_variables = 0;
  int equalities = 0;
  int inequalities = 0;
  /// Rows that touch no block, among the above.
  double linear_share = 0;
  int terms_per_row = 3;
};

Shape random_shape(std::mt19937& random);

/// With an optimum, a Farkas ray or an improving ray, as `status` says.
Sdp planted(const Shape& shape, sdp::Status status, std::mt19937& random);

void multiply(sdp::Form& form, double factor);

/// The largest violation, by the result's point or ray, of what its status claims. Everything is
/// recomputed from the problem, with dense matrices.
double worst_violation(const sdp::Problem& problem, const sdp::Result& result);

}  // namespace tightbound::test
