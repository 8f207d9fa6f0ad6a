#pragma once

// The Schur complement M_ij = <A_i, P A_j Q> of one block, where P and Q are symmetric.

#include <span>
#include <vector>

#include "linalg/lanes.hpp"
#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {

/// What one thread needs to compute columns of M. It is kept, so that an iteration allocates
/// nothing.
template <class Real>
struct SchurScratch {
  /// What one dictionary vector v needs of a term w (a, b): w Pva / 4, w Pvb / 4, Qva and Qvb.
  struct Factors {
    Lanes<Real> pa;
    Lanes<Real> pb;
    Lanes<Real> qa;
    Lanes<Real> qb;
  };
  std::vector<Lanes<Real>> values;  // of each pair, in the P A Q of each lane's row
  std::vector<Factors> factors;
  std::vector<int> position;
  Matrix<Real> left;
  Matrix<Real> right;
  Matrix<Real> product;
  // For the caller, to form V'PV and V'QV.
  Matrix<Real> scaled_vectors;
  Matrix<Real> p;
  Matrix<Real> q;
};

/// Where a block's M goes. Each M_ij is added to one of m(place[i], place[j]) and its mirror image,
/// whichever is at hand: the caller sums the two triangles once all blocks are in. Without `place`,
/// the block's k-th row has index k, and the triangle is the lower.
template <class Real>
struct SchurTarget {
  View<Real> m;
  const int* place;
  /// One for each thread that may work on the block.
  std::span<SchurScratch<Real>> scratch;
};

/// `p` and `q` are V'PV and V'QV, with both triangles stored; passing one matrix as both halves the
/// work.
template <class Real>
void add_schur_complement(const BlockRows& rows, const Matrix<Real>& p, const Matrix<Real>& q,
                          const SchurTarget<Real>& target);

/// For P = Q = R R', sets column place[i] of `root` to R'A_i R, packed so that root'root is the
/// Schur complement. `scaled_vectors` is R'V, and `root` starts as zero.
void set_schur_root(const BlockRows& rows, const Matrix<double>& scaled_vectors,
                    const std::vector<int>& place, View<double> root);

/// The multiplications that this takes, with those in BLAS discounted by their speed.
double schur_cost(const BlockRows& rows);

}  // namespace tightbound::sdp::detail
