#pragma once

#include <vector>

#include "engine/solve/working_set.hpp"

namespace tightbound::pep::detail {

/// A relaxation gives no value to a free product that occurs only in rows left out. This LP finds
/// them: with the PSD block held, it moves the free products and the unknowns so as to keep the
/// working set and the measures, and to violate the other rows least.
class Completion {
 public:
  /// The measures may lose `spare_value`.
  Completion(const Constraints& constraints, const Frame& frame, const WorkingSet& set,
             const Survey& survey, const std::vector<double>& allowances, double spare_value);

  [[nodiscard]] const sdp::Problem& problem() const { return assembler_.problem; }
  void apply(const sdp::Result& result, Assignment& assignment) const;
  /// The rows left out that take part in proving that some violation must remain.
  [[nodiscard]] std::vector<WorkingSet::Candidate> obstacles(const sdp::Result& result) const;

 private:
  Assembler assembler_;
  std::vector<std::pair<std::size_t, int>> left_out_;  // each with its row of the LP
  std::vector<double> units_;                          // of those rows' violations
};

}  // namespace tightbound::pep::detail
