#include "presolve/presolve.hpp"

namespace tightbound::sdp::detail {

void Presolved::reduce(bool with_faces) {
  constexpr int max_rounds = 100;
  for (int round = 0; round < max_rounds; ++round) {
    for (const auto reduction : {split_blocks, merge_split_variables, absorb_slacks}) {
      record(reduction(program));
    }
    const std::size_t simple_steps = stack_.size();
    if (with_faces && record(drop_dominating_variables(program))) has_faces_ = true;
    record(merge_parallel_rows(program));
    if (with_faces && (record(drop_forced_zeros(program)) || record(align_forced_zeros(program)))) {
      has_faces_ = true;
    }
    if (stack_.size() > simple_steps) continue;
    // A coordinate pinned after its products were freed could not have them, so pins come first.
    record(pin_common_kernel(program));
    if (with_faces && record(free_unbounded_coordinates(program))) has_faces_ = true;
    if (stack_.size() == simple_steps) break;
  }
  record(split_blocks(program));
  record(drop_dependent_rows(program));
  record(drop_dependent_variables(program));
}

bool Presolved::record(Undo undo) {
  poll("presolve");
  if (!undo) return false;
  stack_.push_back(std::move(undo));
  return true;
}

void Presolved::undo(Point& point) const {
  for (auto step = stack_.rbegin(); step != stack_.rend(); ++step) (*step)(point);
}

}  // namespace tightbound::sdp::detail
