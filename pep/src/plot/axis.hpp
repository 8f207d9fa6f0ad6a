#pragma once

#include <string>
#include <vector>

namespace tightbound::pep::detail {

struct Tick {
  double value;
  std::string label;  // empty for a minor tick
};

/// A range of values, drawn linearly or logarithmically.
class Axis {
 public:
  /// Covers [low, high] with a margin; low > high stands for no data.
  Axis(double low, double high, bool logarithmic);

  /// Its length, in decades if it is logarithmic.
  [[nodiscard]] double span() const { return high_ - low_; }
  /// Grows about its middle to at least this span.
  void widen(double span);
  /// Where a value falls, from 0 to 1.
  [[nodiscard]] double fraction(double value) const;
  [[nodiscard]] std::vector<Tick> ticks() const;

 private:
  [[nodiscard]] std::vector<Tick> logarithmic_ticks() const;

  double low_;
  double high_;
  bool logarithmic_;
};

/// The least of 1, 2 and 5 times a power of ten that is at least `step`.
[[nodiscard]] double round_step(double step);

}  // namespace tightbound::pep::detail
