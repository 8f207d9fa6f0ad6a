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

/// For P = Q = R R', sets column place[i] of `root` to R'A_i R, packed so that root'root is the
/// Schur complement. `scaled_vectors` is R'V, and `root` starts as zero.
void set_schur_root(const BlockRows& rows, const Matrix<double>& scaled_vectors,
                    const std::vector<int>& place, View<double> root);

/// The multiplications that this takes, with those in BLAS discounted by their speed.
double schur_cost(const BlockRows& rows);

}  // namespace tightbound::sdp::detail
