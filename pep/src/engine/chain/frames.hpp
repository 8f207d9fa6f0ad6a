#pragma once

// An instance as a chain. Each stage has orthonormal axes: those of the state that it is given,
// and new ones, which are orthogonal to all before. So a product of two vectors is found by
// projecting the earlier one forward, stage by stage.

#include <mutex>

#include "engine/chain/layout.hpp"
#include "engine/realization.hpp"
#include "staged/method.hpp"

namespace tightbound::pep::detail {

class Frames final : public Realization {
 public:
  struct Frame {
    Square nodes;  // as in ChainLayout
    Square out;    // the next stage's first axes, by columns
    int state = 0;
    int first_new_axis = 0;  // among those of all stages
  };

  /// All is zero.
  explicit Frames(const Statement& statement);
  Frames(const Statement& statement, const ChainLayout& layout,
         const sdp::detail::StagedState& state);

  [[nodiscard]] const std::vector<Frame>& frames() const { return frames_; }

  [[nodiscard]] bool holds(int node) const override;
  [[nodiscard]] double evaluate(const std::vector<Product>& products) const override;
  [[nodiscard]] std::vector<double> vector_of(const Weights& nodes) const override;
  [[nodiscard]] Square leaf_gram() const override;
  [[nodiscard]] const std::vector<std::vector<double>>& leaf_vectors() const override;

 private:
  /// On the axes of stage `first` and the new axes of later ones, up to the last that it needs.
  [[nodiscard]] std::vector<double> coordinates(Weights nodes, int first) const;

  std::vector<Frame> frames_;
  std::vector<StagePlace> homes_;
  std::vector<int> leaf_nodes_;
  int dimension_ = 0;

  mutable std::once_flag has_leaves_;
  mutable std::vector<std::vector<double>> leaf_vectors_;
};

}  // namespace tightbound::pep::detail
