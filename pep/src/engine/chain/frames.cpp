#include "engine/chain/frames.hpp"

#include <algorithm>

#include "linalg/dense.hpp"

namespace tightbound::pep::detail {
namespace {

Square rounded_copy(sdp::detail::View<const Fine> matrix, Fine factor) {
  Square result(matrix.rows, matrix.columns);
  for (int j = 0; j < matrix.columns; ++j) {
    for (int i = 0; i < matrix.rows; ++i) result(i, j) = rounded(matrix(i, j) * factor);
  }
  return result;
}

}  // namespace

Frames::Frames(const Statement& statement) {
  for (const Leaf& leaf : statement.leaves) leaf_nodes_.push_back(leaf.node);
}

Frames::Frames(const Statement& statement, const ChainLayout& layout,
               const sdp::detail::StagedState& state)
    : Frames(statement) {
  homes_ = layout.homes;
  const Fine unit = inverse_root(state.point.tau);
  FineMatrix nodes;
  for (int k = 0; k < std::ssize(layout.nodes); ++k) {
    sdp::detail::poll("checking");
    const sdp::detail::Stage& stage = layout.problem.stages[k];
    nodes = layout.nodes[k];
    sdp::detail::Dense<Fine>::multiply(1, state.bases[k], sdp::detail::Op::plain, layout.nodes[k],
                                       sdp::detail::Op::plain, 0, nodes);
    const sdp::detail::View<const Fine> vectors = state.vectors[k];
    const int out = stage.state_out;
    frames_.push_back({rounded_copy(nodes, unit),
                       rounded_copy(vectors.part(0, vectors.columns - out, vectors.rows, out), 1),
                       stage.state_in, dimension_});
    dimension_ += vectors.rows - stage.state_in;
  }
}

bool Frames::holds(int node) const { return node < std::ssize(homes_) && homes_[node].stage >= 0; }

std::vector<double> Frames::coordinates(Weights nodes, int first) const {
  std::erase_if(nodes, [&](const sdp::Entry& node) { return !holds(node.index); });
  if (nodes.empty()) return {};
  const auto stage_of = [&](const sdp::Entry& node) { return homes_[node.index].stage; };
  std::ranges::sort(nodes, {}, stage_of);
  const int offset = frames_[first].first_new_axis - frames_[first].state;
  std::vector<double> result;
  std::vector<double> carried;
  std::vector<double> local;
  for (int k = stage_of(nodes.back()); k >= first; --k) {
    const Frame& frame = frames_[k];
    const int order = frame.nodes.rows();
    local.assign(order, 0);
    for (int a = 0; a < std::ssize(carried); ++a) {
      sdp::detail::add_scaled(order, carried[a], frame.out.column(a), local.data());
    }
    for (; !nodes.empty() && stage_of(nodes.back()) == k; nodes.pop_back()) {
      sdp::detail::add_scaled(order, nodes.back().value,
                              frame.nodes.column(homes_[nodes.back().index].index), local.data());
    }
    const int start = frame.first_new_axis - frame.state - offset;
    if (result.empty()) result.resize(start + order);
    std::ranges::copy(local, result.begin() + start);  // an earlier stage overwrites the state's
    carried.assign(local.begin(), local.begin() + frame.state);
  }
  return result;
}

double Frames::evaluate(const std::vector<Product>& products) const {
  double sum = 0;
  for (const auto& [left, right, weight] : products) {
    int first = static_cast<int>(frames_.size()) - 1;
    for (const Weights* factor : {&left, &right}) {
      for (const sdp::Entry& node : *factor) {
        if (holds(node.index)) first = std::min(first, homes_[node.index].stage);
      }
    }
    const std::vector<double> a = coordinates(left, first);
    const std::vector<double> b = coordinates(right, first);
    sum += weight * sdp::detail::dot(std::min(a.size(), b.size()), a.data(), b.data());
  }
  return sum;
}

std::vector<double> Frames::vector_of(const Weights& nodes) const {
  std::vector<double> vector = coordinates(nodes, 0);
  vector.resize(std::max(dimension_, 1));
  return vector;
}

const std::vector<std::vector<double>>& Frames::leaf_vectors() const {
  std::call_once(has_leaves_, [this] {
    std::vector<std::vector<double>> vectors;
    for (const int node : leaf_nodes_) {
      sdp::detail::poll("forming the instance");
      vectors.push_back(vector_of({{node, 1}}));
    }
    leaf_vectors_ = std::move(vectors);
  });
  return leaf_vectors_;
}

Square Frames::leaf_gram() const {
  Square leaves(std::max(dimension_, 1), static_cast<int>(leaf_nodes_.size()));
  for (int k = 0; k < leaves.columns(); ++k) std::ranges::copy(leaf_vectors()[k], leaves.column(k));
  Square gram;
  gram_matrix(leaves, sdp::detail::Op::transposed, gram);
  return gram;
}

}  // namespace tightbound::pep::detail
