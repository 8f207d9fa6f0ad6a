#include "presolve/presolve.hpp"

#include <cstdio>

#include "linalg/tune.hpp"

namespace tightbound::sdp::detail {

Presolve::Presolve(Program& program, bool reduce) {
  if (!reduce) return;
  constexpr int kMaxRounds = 50;
  for (int round = 0; round < kMaxRounds; ++round) {
    bool changed = false;
    for (const auto reduction : {split_blocks, merge_split_variables, absorb_slacks,
                                 drop_dominating_variables, merge_parallel_rows, drop_forced_zeros}) {
      changed = apply(reduction, program) || changed;
    }
    if (changed) continue;
    // A coordinate pinned after its products were freed could not have them, so pins come first.
    const bool pinned = apply(pin_common_kernel, program);
    if (!apply(free_unbounded_coordinates, program) && !pinned) break;
  }
  apply(drop_dependent_rows, program);
  apply(drop_dependent_variables, program);
}

bool Presolve::apply(Undo (*reduction)(Program&), Program& program) {
  Undo undo = reduction(program);
  if (!undo) return false;
  if (tune("LOG", 0) > 0) {
    int n = 0;
    for (auto& b : program.blocks) n += b.size;
    std::fprintf(stderr, "presolve %s: rows %d vars %d blocks %d order %d\n",
                 reduction == pin_common_kernel ? "kernel" : reduction == free_unbounded_coordinates ? "face" : reduction == drop_forced_zeros ? "forced" : "",
                 count(program.rows), count(program.domains), count(program.blocks), n);
  }
  stack_.push_back(std::move(undo));
  return true;
}

void Presolve::undo(Point& point) const {
  for (auto step = stack_.rbegin(); step != stack_.rend(); ++step) (*step)(point);
}

}  // namespace tightbound::sdp::detail
