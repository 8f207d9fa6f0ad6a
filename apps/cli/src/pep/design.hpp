#pragma once

// --optimize and --derivatives: a method's named parameters as the library's list of numbers.

#include <optional>
#include <string>
#include <vector>

#include "cli/pep.hpp"
#include "job.hpp"
#include "tightbound/pep/design.hpp"

namespace tightbound::cli {

/// Throws std::invalid_argument for a flag of the search without --optimize.
void check_design_flags(const DesignRequest& request);

struct DesignedMethod {
  pep::Design design;
  std::vector<Change> changes;  ///< what makes the start into the method found
  pep::Method method;
  std::vector<pep::NumericParameter> start;  ///< those that were searched
  std::vector<pep::NumericParameter> found;
};

[[nodiscard]] DesignedMethod design_method(const DesignRequest& request, const PepFamily& family,
                                           const pep::Method& start, const pep::Options& options,
                                           const ProgressLine& progress);

/// Adds the parameters found, and the command that reproduces them.
void report_design(const DesignedMethod& designed, const PepFamily& family, JobReport& report);
[[nodiscard]] std::string plot_design(const DesignedMethod& designed, const std::string& title);

/// Adds the derivatives of `method`, which the family builds with `changes`. Without `is_solved`
/// they are null.
void report_derivatives(const PepFamily& family, const pep::Method& method,
                        const std::vector<Change>& changes, bool is_solved,
                        const pep::Options& options, JobReport& report);

/// The shortest text that reads as these numbers, such as "1.5,1/3".
[[nodiscard]] std::string numbers_text(const std::vector<double>& numbers);
/// "  label  1.5, 2, ...", wrapped for a terminal.
[[nodiscard]] std::string detail_line(const std::string& label, const std::string& text);

}  // namespace tightbound::cli
