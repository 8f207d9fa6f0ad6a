#pragma once

// The dual SDP, linearised in the parameters, gives the multipliers and a step together (Kamri,
// Hendrickx and Glineur, arXiv:2507.20773). It sees every worst case that competes, so it does not
// stall at a kink.

#include <memory>
#include <optional>
#include <vector>

#include "design/row_choice.hpp"
#include "design/slopes.hpp"

namespace tightbound::pep::detail {

struct Proposal {
  Parameters parameters;
  double promise;  ///< the bound there, to first order
  RowChoice choice;
  /// As in the solution of a trial with the chosen rows.
  std::vector<double> multipliers;
};

/// The best step by which no parameter moves more than its radius times its scale. None if the SDP
/// is not solved.
[[nodiscard]] std::optional<Proposal> propose(const Workshop& workshop, const Trial& from,
                                              const Slopes& slopes,
                                              const std::vector<Range>& ranges,
                                              const std::vector<double>& radii, double tolerance);

/// The model at a proposal, with the proposed multipliers in place of a solution. Null if it is out
/// of range, or has other rows.
[[nodiscard]] std::unique_ptr<Trial> assume(const Workshop& workshop, const Proposal& proposal);

}  // namespace tightbound::pep::detail
