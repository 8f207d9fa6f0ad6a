#include "engine/chain/spans.hpp"

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {
namespace {

using sdp::detail::Op;
using FineKernels = sdp::detail::Dense<Fine>;

FineMatrix times(const FineMatrix& a, Op op_a, const FineMatrix& b, Op op_b = Op::plain) {
  FineMatrix result(op_a == Op::plain ? a.rows() : a.columns(),
                    op_b == Op::plain ? b.columns() : b.rows());
  FineKernels::multiply(1, a, op_a, b, op_b, 0, result);
  return result;
}

FineMatrix side_by_side(const FineMatrix& a, const FineMatrix& b) {
  FineMatrix result(a.rows(), a.columns() + b.columns());
  std::ranges::copy(b.entries(), std::ranges::copy(a.entries(), result.entries().begin()).out);
  return result;
}

FineMatrix identity_matrix(int order) {
  FineMatrix result(order, order);
  for (int i = 0; i < order; ++i) result(i, i) = 1;
  return result;
}

/// L, where L L' is the Gram matrix of independent columns.
FineMatrix gram_root(const FineMatrix& columns) {
  FineMatrix root;
  gram_matrix(columns, Op::transposed, root);
  FineKernels::cholesky(root);
  return root;
}

}  // namespace

double length_of(int size, const Fine* vector) {
  double length = 0;
  for (int i = 0; i < size; ++i) length = std::hypot(length, rounded(vector[i]));
  return length;
}

void project_out(sdp::detail::View<const Fine> axes, sdp::detail::View<Fine> vectors) {
  FineMatrix shares(axes.columns, vectors.columns);
  FineKernels::multiply(1, axes, Op::transposed, vectors, Op::plain, 0, shares);
  FineKernels::multiply(-1, axes, Op::plain, shares, Op::plain, 1, vectors);
}

bool SpanFinder::is_noise(double left, double length) {
  if (left > tolerance_ * length) return false;
  if (left > 0) noise_ = std::max(noise_, left / length);
  return true;
}

FineMatrix SpanFinder::span(FineMatrix vectors, const FineMatrix& known, double common_length) {
  const int size = vectors.rows();
  for (int j = 0; j < vectors.columns(); ++j) {
    const double length = common_length > 0 ? common_length : length_of(size, vectors.column(j));
    for (int i = 0; i < size && length > 0; ++i) vectors(i, j) = vectors(i, j) * (1 / length);
  }
  FineMatrix axes = known.columns() > 0 ? known : FineMatrix(size, 0);
  project_out(axes, vectors);
  while (axes.columns() < size) {
    int pivot = 0;
    double longest = 0;
    for (int j = 0; j < vectors.columns(); ++j) {
      const double length = length_of(size, vectors.column(j));
      if (length > longest) std::tie(pivot, longest) = std::pair(j, length);
    }
    if (is_noise(longest, 1)) break;
    FineMatrix axis(size, 1);
    std::copy_n(vectors.column(pivot), size, axis.column(0));
    project_out(axes, axis);  // a second time, for what cancelled in the first
    scale(inverse_root(dot(axis.entries(), axis.entries())), axis.entries());
    project_out(axis, vectors);
    axes = side_by_side(axes, axis);
  }
  FineMatrix found(size, axes.columns() - known.columns());
  std::copy_n(axes.column(known.columns()), found.entries().size(), found.entries().begin());
  return found;
}

void restore_states(std::vector<ChainBlock>& blocks, SpanFinder& finder) {
  for (int k = static_cast<int>(blocks.size()) - 1; k > 0; --k) {
    sdp::detail::poll("finding the chain");
    ChainBlock& block = blocks[k];
    ChainBlock& before = blocks[k - 1];
    const FineMatrix whole = identity_matrix(block.in.columns());
    const FineMatrix kept = finder.span(times(whole, Op::plain, block.in, Op::transposed), {}, 1);
    if (kept.columns() == whole.columns()) continue;
    const FineMatrix zeros = times(before.out, Op::plain, SpanFinder(0.1).span(whole, kept));
    block.in = times(block.in, Op::plain, kept);
    before.out = times(before.out, Op::plain, kept);
    project_out(zeros, before.in);
    project_out(zeros, before.members);
  }
  for (int k = 0; k < std::ssize(blocks); ++k) {
    sdp::detail::poll("finding the chain");
    ChainBlock& block = blocks[k];
    FineMatrix root = gram_root(block.in);
    FineMatrix axes = block.in;
    FineKernels::solve_right_transposed(root, axes);
    const FineMatrix fresh = finder.span(side_by_side(block.out, block.members), axes);
    FineKernels::invert_from_cholesky(root);
    mirror_lower(root);
    const FineMatrix readers = side_by_side(times(block.in, Op::plain, root), fresh);
    for (FineMatrix* part : {&block.in, &block.out, &block.members}) {
      *part = times(readers, Op::transposed, *part);
    }
    if (k + 1 == std::ssize(blocks)) break;
    root = gram_root(block.out);
    FineKernels::solve_right_transposed(root, block.out);
    FineKernels::solve_right_transposed(root, blocks[k + 1].in);
  }
}

}  // namespace tightbound::pep::detail
