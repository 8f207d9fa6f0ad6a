#pragma once

// A local search in a trust region. Beside a minimum the worst case rises so steeply that the small
// error of a linear step would spoil it. So a stride is a few linear steps, each from the
// multipliers that the last proposed, which mends that error; only then is the model solved, and
// the stride kept or dropped.

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "design/linear_step.hpp"

namespace tightbound::pep::detail {

/// A point of a descent, with its bound and the rows that prove it.
struct Find {
  Parameters parameters;
  double bound;
  std::vector<RowId> rows;
};

class Descent {
 public:
  /// It ends when a step promises to gain less than `accuracy`, relative to the value.
  Descent(const Workshop& workshop, std::vector<Range> ranges, Parameters start, double accuracy);

  /// Does the next piece of work, about one SDP. If that is stopped, the best point is kept.
  void advance();
  /// Goes on from where it is, to a finer accuracy.
  void refine(double accuracy);

  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  /// At those parameters; infinite if none is known.
  [[nodiscard]] double bound() const { return bound_; }
  /// The points that it has accepted; the last is where it is.
  [[nodiscard]] const std::vector<Find>& trail() const { return trail_; }

 private:
  struct Stride {
    Parameters first_step;  // relative to each parameter's scale
    double first_gain;      // as promised
    Proposal latest;
    int steps = 1;
    bool is_complete = false;
  };

  [[nodiscard]] double tolerance() const;
  [[nodiscard]] double negligible_gain() const { return accuracy_ * std::abs(bound_); }
  void begin_stride();
  void extend_stride();
  void judge_stride();
  void accept(std::unique_ptr<Trial> trial);
  void resize_box(const Parameters& step, double success);
  [[nodiscard]] bool narrow_ranges(const Parameters& refused);
  void end();

  const Workshop* workshop_;
  std::vector<Range> ranges_;
  double accuracy_;
  Parameters parameters_;
  double bound_ = std::numeric_limits<double>::infinity();
  std::vector<Find> trail_;

  std::unique_ptr<Trial> current_;  // null before the first stride and after the last
  Slopes slopes_;                   // there; empty until they are needed
  std::optional<Stride> stride_;
  std::vector<double> radii_;  // of the box, relative to each parameter's scale
  Parameters last_step_;
  double last_gain_ = 0;
  int strides_ = 0;
  bool has_ended_ = false;
};

}  // namespace tightbound::pep::detail
