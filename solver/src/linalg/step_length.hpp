#pragma once

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

/// The largest t <= cap that keeps X + t D PSD, to about `accuracy`, relative, where X = L L'. It
/// is a Lanczos estimate, so the caller confirms its step by a Cholesky factorisation.
template <class Real>
double step_to_boundary(const Matrix<Real>& l, const Matrix<Real>& d, double cap, double accuracy);

/// The least such step of the blocks from `first` to `end`. Most small blocks do not shorten it,
/// which a factorisation shows in a fraction of the time.
template <class Real>
double step_to_boundary(const std::vector<Matrix<Real>>& x, const std::vector<Matrix<Real>>& l,
                        const std::vector<Matrix<Real>>& d, int first, int end, double cap,
                        double accuracy);

}  // namespace tightbound::sdp::detail
