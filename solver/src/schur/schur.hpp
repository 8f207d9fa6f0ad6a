#pragma once

// The Schur complement M_ij = <A_i, P A_j Q> of one block, where P and Q are symmetric.

#include <vector>

#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {

/// Adds each M_ij to one of m(place[i], place[j]) and its mirror image, whichever is at hand: the
/// caller sums the two triangles once all blocks are in. `p` and `q` are V'PV and V'QV, with both
/// triangles stored; passing one matrix as both halves the work.
template <class Real>
void add_schur_complement(const BlockRows& rows, const Matrix<Real>& p, const Matrix<Real>& q,
                          const std::vector<int>& place, View<Real> m);

/// The multiplications that this takes, with those in BLAS discounted by their speed.
double schur_cost(const BlockRows& rows);

}  // namespace tightbound::sdp::detail
