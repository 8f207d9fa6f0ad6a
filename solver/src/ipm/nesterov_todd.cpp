// W = R R', where R' Z R = R^-1 X R^-T is the diagonal matrix of the lambdas. In that basis, marked
// by ~, the condition is dX~ + dZ~ = center / lambda - shrink lambda - second order.

#include "ipm/scaling.hpp"
#include "linalg/lane_dense.hpp"

namespace tightbound::sdp::detail {
namespace {

using Blas = Dense<double>;

class NesterovTodd final : public Scaling<double> {
 public:
  NesterovTodd(const BlockOperator<double>& block, BlockState<double> state)
      : block_(block), state_(state), size_(block.rows().size), lambda_(size_) {
    for (Matrix<double>* matrix :
         {&r_, &r_dual_, &scaled_residual_, &second_order_, &scaled_, &work_}) {
      matrix->reshape(size_, size_);
    }
  }

  /// With Lz' Lx = U lambda V', R = Lx V lambda^-1/2. Near the central path the lambdas are close
  /// to one another, so taking V from the squared matrix loses nothing.
  bool update() override {
    work_ = state_.x_factor;
    for (int j = 0; j < size_; ++j) std::fill_n(work_.column(j), j, 0.0);
    Blas::multiply_left_transposed(state_.z_factor, work_);
    if (size_ <= lane_count) {
      small_singular_vectors(work_, scaled_, lambda_.data());
    } else {
      gram_matrix(work_, Op::transposed, scaled_);
      lambda_ = eigen_decompose(scaled_);
    }
    if (lambda_.empty() || !std::ranges::all_of(lambda_, [](double x) { return x > 0; })) {
      return false;
    }
    r_ = scaled_;
    Blas::multiply_left(state_.x_factor, r_);
    Blas::multiply(1, work_, Op::plain, scaled_, Op::plain, 0, r_dual_);
    Blas::multiply_left(state_.z_factor, r_dual_);
    for (int j = 0; j < size_; ++j) {
      lambda_[j] = std::sqrt(lambda_[j]);
      const double factor = inverse_root(lambda_[j]);
      const double dual_factor = factor / lambda_[j];
      for (int i = 0; i < size_; ++i) {
        r_(i, j) *= factor;
        r_dual_(i, j) *= dual_factor;
      }
    }
    congruence(r_, Op::transposed, state_.dual_residual, scaled_residual_);
    return true;
  }

  void add_schur(const SchurTarget<double>& target) override {
    SchurScratch<double>& work = target.scratch.front();
    scale_vectors(work.scaled_vectors);
    gram_matrix(work.scaled_vectors, Op::transposed, work.p);
    add_schur_complement(block_.rows(), work.p, work.p, target);
  }

  void set_root(const std::vector<int>& place, View<double> root) override {
    Matrix<double> scaled_vectors;
    scale_vectors(scaled_vectors);
    set_schur_root(block_.rows(), scaled_vectors, place, root);
  }

  void set_second_order(const Matrix<double>& dx, const Matrix<double>& dz) override {
    congruence(r_dual_, Op::transposed, dx, second_order_);
    congruence(r_, Op::transposed, dz, scaled_);
    Blas::multiply(2, second_order_, Op::plain, scaled_, Op::plain, 0, work_);
    std::swap(second_order_, work_);
    symmetrize(second_order_);
    for (int j = 0; j < size_; ++j) {
      for (int i = 0; i < size_; ++i) second_order_(i, j) /= lambda_[i] + lambda_[j];
    }
  }

  void predict(const Target& target, Matrix<double>& dx) override {
    scaled_ = scaled_residual_;
    scale(target.feasibility, scaled_.entries());
    finish(target, dx);
  }

  void complete(const Target& target, const Matrix<double>& dz, Matrix<double>& dx) override {
    congruence(r_, Op::transposed, dz, scaled_);
    finish(target, dx);
  }

 private:
  /// out = R'V.
  void scale_vectors(Matrix<double>& out) {
    Matrix<double>& transposed = block_.rows().is_factored() ? work_ : out;
    transposed = r_;
    transpose_square(transposed);
    if (block_.rows().is_factored())
      block_.times_dictionary(transposed, block_.rows().vectors.size(), out);
  }

  /// out = op(r) a op(r)'. With T the lower triangle of a, its diagonal halved, that is twice the
  /// symmetric part of op(r) T op(r)', and the triangular product costs half.
  void congruence(const Matrix<double>& r, Op op, const Matrix<double>& a, Matrix<double>& out) {
    if (size_ <= lane_count) {  // too small for the triangle to gain
      Blas::multiply(1, r, op, a, Op::plain, 0, work_);
      Blas::multiply(1, work_, Op::plain, r, op == Op::plain ? Op::transposed : Op::plain, 0, out);
      symmetrize(out);
      return;
    }
    out = a;
    for (int j = 0; j < size_; ++j) out(j, j) /= 2;
    work_ = r;
    if (op == Op::plain) transpose_square(work_);
    Blas::multiply_left(out, work_);
    Blas::multiply(2, r, op, work_, Op::plain, 0, out);
    symmetrize(out);
  }

  /// Turns dZ~, in scaled_, into dX.
  void finish(const Target& target, Matrix<double>& dx) {
    if (target.second_order) add_scaled(1.0, second_order_.entries(), scaled_.entries());
    for (int j = 0; j < size_; ++j) scaled_(j, j) -= target.center / lambda_[j];
    congruence(r_, Op::plain, scaled_, dx);
    scale(-1.0, dx.entries());
    add_scaled(-target.shrink, state_.x.entries(), dx.entries());
  }

  const BlockOperator<double>& block_;
  BlockState<double> state_;
  int size_;
  std::vector<double> lambda_;
  Matrix<double> r_;
  Matrix<double> r_dual_;  // R^-T = Z R / lambda
  Matrix<double> scaled_residual_;
  Matrix<double> second_order_;
  Matrix<double> scaled_;
  Matrix<double> work_;
};

}  // namespace

std::unique_ptr<Scaling<double>> make_nesterov_todd(const BlockOperator<double>& block,
                                                    BlockState<double> state) {
  return std::make_unique<NesterovTodd>(block, state);
}

}  // namespace tightbound::sdp::detail
