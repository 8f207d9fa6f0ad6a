#include "design/descent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tightbound::pep::detail {
namespace {

// Radii are relative to a parameter's scale.
constexpr double first_radius = 0.3;
constexpr double largest_radius = 1;
// Smaller steps are lost in the digits that a search keeps.
constexpr double smallest_radius = 1e-9;
// Each step of a stride has this share of the last one's box, so that its own error is smaller.
constexpr double box_share = 0.6;
constexpr int most_stride_steps = 4;
// A stride is complete once a step changes its promised gain by less than this share.
constexpr double settled_promise = 0.1;
// A stride is judged by its gain, over what its first step promised.
constexpr double poor_success = 0.25;
constexpr double good_success = 0.6;
constexpr double poor_shrink = 0.7;
constexpr double failure_shrink = 0.4;
// A descent along a curved valley gains ever less, and is cut off.
constexpr int most_strides = 100;
// The SDPs are solved to this share of the accuracy.
constexpr double tolerance_share = 0.1;

}  // namespace

Descent::Descent(const Workshop& workshop, std::vector<Range> ranges, Parameters start,
                 double accuracy)
    : workshop_(&workshop),
      ranges_(std::move(ranges)),
      accuracy_(accuracy),
      parameters_(std::move(start)),
      radii_(ranges_.size(), first_radius),
      last_step_(ranges_.size()) {
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    parameters_[k] = ranges_[k].interior(parameters_[k]);
  }
}

double Descent::tolerance() const { return tolerance_share * accuracy_; }

void Descent::refine(double accuracy) {
  // Near a smooth minimum, a gain is the square of a distance.
  std::ranges::fill(radii_, std::sqrt(accuracy_));
  accuracy_ = accuracy;
  strides_ = 0;
  last_gain_ = 0;
  has_ended_ = !std::isfinite(bound_);
}

void Descent::advance() {
  if (!current_) {
    std::unique_ptr<Trial> trial = workshop_->bound(
        parameters_, trail_.empty() ? std::vector<RowId>() : trail_.back().rows, tolerance());
    trial ? accept(std::move(trial)) : end();
  } else if (stride_) {
    stride_->is_complete ? judge_stride() : extend_stride();
  } else if (++strides_ > most_strides || std::ranges::max(radii_) < smallest_radius ||
             has_run_away(parameters_, ranges_)) {
    end();
  } else {
    begin_stride();
  }
}

void Descent::end() {
  has_ended_ = true;
  current_.reset();
  slopes_.clear();
}

void Descent::accept(std::unique_ptr<Trial> trial) {
  current_ = std::move(trial);
  parameters_ = current_->parameters;
  bound_ = current_->bound();
  trail_.push_back({parameters_, bound_, current_->rows});
  slopes_.clear();
}

void Descent::begin_stride() {
  if (slopes_.empty()) slopes_ = slopes_at(*workshop_, *current_, ranges_);
  std::optional<Proposal> proposal =
      propose(*workshop_, *current_, slopes_, ranges_, radii_, tolerance());
  if (!proposal) {
    for (double& radius : radii_) radius /= 8;
    return;
  }
  const double gain = bound_ - proposal->promise;
  if (gain <= 2 * tolerance() * std::abs(bound_) && !proposal->choice.has_new_rows) return end();
  Parameters step(ranges_.size());
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    step[k] = (proposal->parameters[k] - parameters_[k]) / ranges_[k].scale(parameters_[k]);
  }
  stride_ = {std::move(step), gain, std::move(*proposal), 1, gain <= negligible_gain()};
}

void Descent::extend_stride() {
  Stride& stride = *stride_;
  std::vector<double> radii = radii_;
  sdp::detail::scale(std::pow(box_share, stride.steps), radii);
  std::optional<Proposal> next;
  if (const std::unique_ptr<Trial> from = assume(*workshop_, stride.latest)) {
    next = propose(*workshop_, *from, slopes_at(*workshop_, *from, ranges_), ranges_, radii,
                   tolerance());
  }
  stride.is_complete =
      !next || ++stride.steps == most_stride_steps ||
      std::abs(next->promise - stride.latest.promise) <= settled_promise * (bound_ - next->promise);
  if (next) stride.latest = std::move(*next);
}

void Descent::judge_stride() {
  const Stride stride = *std::exchange(stride_, std::nullopt);
  const Parameters& proposed = stride.latest.parameters;
  std::unique_ptr<Trial> trial = workshop_->bound(proposed, stride.latest.choice.rows, tolerance());
  const double gain = trial ? bound_ - trial->bound() : -std::numeric_limits<double>::infinity();
  const double negligible = negligible_gain();
  if (trial || !narrow_ranges(proposed)) {
    resize_box(stride.first_step, gain / std::max(stride.first_gain, tolerance_share * negligible));
  }
  if (gain > 0) accept(std::move(trial));
  // A small gain may be due to a small box. Then it grows from one stride to the next.
  const double most = std::max(stride.first_gain, gain);
  if (most <= negligible && most <= last_gain_) end();
  last_gain_ = most;
}

// Each parameter has a radius of its own. One that turns back has overshot the floor of a valley,
// while the others may have far to go along it.
void Descent::resize_box(const Parameters& step, double success) {
  const double longest = sdp::detail::largest_magnitude(step);
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    double& radius = radii_[k];
    const bool is_at_edge = std::abs(step[k]) > radius / 2;
    if (!(success > 0)) {
      radius = failure_shrink * std::min(radius, longest);
    } else if (is_at_edge && step[k] * last_step_[k] < 0) {
      radius /= 2;
    } else if (success < poor_success) {
      radius = poor_shrink * std::min(radius, longest);
    } else if (is_at_edge && success > good_success) {
      radius = std::min(2 * radius, largest_radius);
    }
  }
  if (success > 0) last_step_ = step;
}

// A parameter may have a range that only the builder knows. Finding its end lets the others go on.
bool Descent::narrow_ranges(const Parameters& refused) {
  constexpr int halvings = 30;
  if (workshop_->is_in_range(refused)) return false;
  bool has_narrowed = false;
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    Parameters probe = parameters_;
    double inside = parameters_[k];
    double outside = probe[k] = refused[k];
    if (workshop_->is_in_range(probe)) continue;
    for (int halving = 0; halving < halvings; ++halving) {
      probe[k] = (inside + outside) / 2;
      (workshop_->is_in_range(probe) ? inside : outside) = probe[k];
    }
    (outside > inside ? ranges_[k].upper : ranges_[k].lower) = inside;
    has_narrowed = true;
  }
  return has_narrowed;
}

}  // namespace tightbound::pep::detail
