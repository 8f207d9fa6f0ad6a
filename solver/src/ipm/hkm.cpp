// dX = center Z^-1 - shrink X - sym((X dZ + dX_a dZ_a) Z^-1), where a marks the predictor.

#include "ipm/scaling.hpp"
#include "linalg/dense.hpp"
#include "linalg/threading.hpp"

namespace tightbound::sdp::detail {
namespace {

template <class Real>
class Hkm final : public Scaling<Real> {
 public:
  Hkm(const BlockOperator<Real>& block, BlockState<Real> state)
      : block_(block), state_(state), size_(block.rows().size) {
    const BlockRows& rows = block.rows();
    for (Matrix<Real>* matrix : {&z_inverse_, &x_residual_, &second_order_, &work_}) {
      matrix->reshape(size_, size_);  // side by side in memory
    }
    if (rows.is_factored() || size_ <= lane_count) return;
    const double entries = 1.0 * size_ * size_;
    const int first_pair = rows.rows.empty() ? count(rows.pairs) : rows.first_pair.front();
    samples_entries_ = 12.0 * (count(rows.pairs) - first_pair) < entries;
    if (14.0 * count(rows.pairs) > entries) return;
    // Z starts diagonal and moves along the data, so it keeps their pattern.
    pattern_.resize(size_);
    for (int j = 0; j < size_; ++j) pattern_[j].push_back(j);
    for (const auto [left, right] : rows.pairs) {
      if (left == right) continue;
      pattern_[left].push_back(right);
      pattern_[right].push_back(left);
    }
  }

  bool update() override {
    z_inverse_ = state_.z_factor;
    Dense<Real>::invert_from_cholesky(z_inverse_);
    mirror_lower(z_inverse_);
    times_dual(state_.x, state_.dual_residual, x_residual_);
    return true;
  }

  void add_schur(const SchurTarget<Real>& target) override {
    if (!block_.rows().is_factored()) {
      add_schur_complement(block_.rows(), state_.x, z_inverse_, target);
      return;
    }
    SchurScratch<Real>& work = target.scratch.front();
    work.scaled_vectors = block_.dictionary();
    Dense<Real>::multiply_left_transposed(state_.x_factor, work.scaled_vectors);
    gram_matrix(work.scaled_vectors, Op::transposed, work.p);
    work.scaled_vectors = block_.dictionary();
    Dense<Real>::solve_left(state_.z_factor, work.scaled_vectors);
    gram_matrix(work.scaled_vectors, Op::transposed, work.q);
    add_schur_complement(block_.rows(), work.p, work.q, target);
  }

  void set_second_order(const Matrix<Real>& dx, const Matrix<Real>& dz) override {
    times_dual(dx, dz, second_order_);
  }

  void predict(const Target& target, Matrix<Real>& dx) override {
    work_ = x_residual_;
    scale(Real(target.feasibility), work_.entries());
    if (target.second_order) add_scaled(Real(1), second_order_.entries(), work_.entries());
    if (!samples_entries_) {
      finish(target, dx);
      return;
    }
    transpose_square(work_);
    const BlockRows& rows = block_.rows();
    const int first_pair = rows.rows.empty() ? count(rows.pairs) : rows.first_pair.front();
    for_columns(count(rows.pairs) - first_pair, 2 * size_, [&](int pair) {
      const auto [i, j] = rows.pairs[first_pair + pair];
      Real product = dot(size_, work_.column(i), z_inverse_.column(j));
      if (i != j) product = (product + dot(size_, work_.column(j), z_inverse_.column(i))) * 0.5;
      dx(j, i) = z_inverse_(j, i) * target.center - state_.x(j, i) * target.shrink - product;
    });
  }

  void complete(const Target& target, const Matrix<Real>& dz, Matrix<Real>& dx) override {
    times_dual(state_.x, dz, work_);
    if (target.second_order) add_scaled(Real(1), second_order_.entries(), work_.entries());
    finish(target, dx);
  }

 private:
  /// out = a * dual, where `dual` has the pattern of Z.
  void times_dual(const Matrix<Real>& a, const Matrix<Real>& dual, Matrix<Real>& out) const {
    out.reshape(size_, size_);
    if (pattern_.empty()) {
      Dense<Real>::multiply(1, a, Op::plain, dual, Op::plain, 0, out);
      return;
    }
    for_columns(size_, 2 * size_, [&](int j) {
      std::fill_n(out.column(j), size_, Real(0));
      for (const int i : pattern_[j]) add_scaled(size_, dual(i, j), a.column(i), out.column(j));
    });
  }

  /// dx = center Z^-1 - shrink X - sym(work Z^-1).
  void finish(const Target& target, Matrix<Real>& dx) const {
    Dense<Real>::multiply(-1, work_, Op::plain, z_inverse_, Op::plain, 0, dx);
    symmetrize(dx);
    if (target.center != 0) add_scaled(Real(target.center), z_inverse_.entries(), dx.entries());
    if (target.shrink != 0) add_scaled(Real(-target.shrink), state_.x.entries(), dx.entries());
  }

  const BlockOperator<Real>& block_;
  BlockState<Real> state_;
  int size_;
  bool samples_entries_ = false;
  std::vector<std::vector<int>> pattern_;  // by column; empty if Z is dense
  Matrix<Real> z_inverse_;
  Matrix<Real> x_residual_;
  Matrix<Real> second_order_;
  Matrix<Real> work_;
};

}  // namespace

template <class Real>
std::unique_ptr<Scaling<Real>> make_hkm(const BlockOperator<Real>& block, BlockState<Real> state) {
  return std::make_unique<Hkm<Real>>(block, state);
}

template std::unique_ptr<Scaling<double>> make_hkm(const BlockOperator<double>&,
                                                   BlockState<double>);
template std::unique_ptr<Scaling<DoubleDouble>> make_hkm(const BlockOperator<DoubleDouble>&,
                                                         BlockState<DoubleDouble>);

}  // namespace tightbound::sdp::detail
