#pragma once

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

/// The largest t <= cap that keeps L L' + t D PSD, to about `accuracy`, relative. It is a Lanczos
/// estimate, so the caller confirms its step by a Cholesky factorisation.
template <class Real>
double step_to_boundary(const Matrix<Real>& l, const Matrix<Real>& d, double cap, double accuracy);

}  // namespace tightbound::sdp::detail
