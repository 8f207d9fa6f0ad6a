#pragma once

#include <optional>
#include <vector>

#include "tightbound/pep/design.hpp"

namespace tightbound::pep::detail {

using Parameters = std::vector<double>;

/// Throws std::invalid_argument unless there are some, and all are finite.
void check_parameters(const char* name, const Parameters& parameters);

/// None if the parameters are outside their range.
[[nodiscard]] std::optional<Model> try_build(const ModelBuilder& build, const Parameters& at);

/// Where one parameter is searched.
struct Range {
  double lower;
  double upper;
  double unit;  ///< its typical size

  /// What a change of the parameter is measured against.
  [[nodiscard]] double scale(double value) const;
  [[nodiscard]] bool is_fixed() const { return lower == upper; }
  /// The nearest short decimal that is just inside. At an end of its range, or at a round number,
  /// points of a model may coincide, and it then has other rows than its neighbours.
  [[nodiscard]] double interior(double value) const;
  /// The end of the range or the round number that `value` is just beside, or else `value`.
  [[nodiscard]] double snapped(double value) const;
  /// To `digits` digits of its scale. With a `side` other than 0, in that direction.
  [[nodiscard]] double rounded(double value, int digits, double side = 0) const;
};

/// Whether some parameter has grown so large that the worst case seems to have no least value.
[[nodiscard]] bool has_run_away(const Parameters& parameters, const std::vector<Range>& ranges);

/// The digits that a search keeps of each parameter.
inline constexpr int search_digits = 10;

/// Throws std::invalid_argument for bounds that do not fit the start.
[[nodiscard]] std::vector<Range> ranges_of(const Parameters& start, const Parameters& lower,
                                           const Parameters& upper);

}  // namespace tightbound::pep::detail
