#pragma once

#include <cmath>
#include <vector>

#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// A sum, and that of its terms' sizes.
struct SizedSum {
  double value = 0;
  double magnitude = 0;

  void add(double term) {
    value += term;
    magnitude += std::abs(term);
  }
};

/// Every constraint and measure of a model, evaluated on an assignment in O(1) for each pair.
struct Survey {
  std::vector<double> slacks;      // in the order of Constraints::all_rows
  std::vector<double> magnitudes;  // of each row's terms
  std::vector<double> measures;
  double least_measure = 0;
  double max_violation = 0;  // over rows and LMIs; infinite if a slack is not a number
  double max_magnitude = 0;
};

/// For a ray, constants are left out.
[[nodiscard]] Survey survey(const Constraints& constraints, const Frame& frame,
                            const Assignment& assignment, bool is_ray);

}  // namespace tightbound::pep::detail
