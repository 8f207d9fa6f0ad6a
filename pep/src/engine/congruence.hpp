#pragma once

// Products of sparse vectors under a dense symmetric matrix.

#include <span>
#include <vector>

#include "exact/number.hpp"
#include "linalg/matrix.hpp"

namespace tightbound::pep::detail {

using Square = sdp::detail::Matrix<double>;

/// result += v' M.
void add_image(const SparseVector& v, const Square& matrix, double* result);

/// result(a, b) += v_a' M v_b, for a symmetric M. An empty M counts as zero.
void add_congruence(std::span<const SparseVector* const> vectors, const Square& matrix,
                    Square& result);
void add_congruence(const std::vector<SparseVector>& vectors, const Square& matrix, Square& result);

}  // namespace tightbound::pep::detail
