#include "engine/chain/layout.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <unordered_map>

#include "staged/fronts.hpp"

namespace tightbound::pep::detail {
namespace {

using sdp::detail::Stage;
using sdp::detail::StagedRow;

/// A stage costs the sixth power of its order. Beyond these, one takes as long as a large block.
constexpr int largest_order = 24;
constexpr int most_open_variables = 100;
/// A block is closed once it has this order and this many new axes: each one costs its ties.
constexpr int smallest_order = 4;
constexpr int fewest_new_axes = 2;

using Coordinates = std::array<Fine, largest_order>;

FineMatrix as_columns(int order, const std::vector<Coordinates>& vectors) {
  FineMatrix matrix(order, static_cast<int>(vectors.size()));
  for (int j = 0; j < matrix.columns(); ++j) {
    std::copy_n(vectors[j].begin(), order, matrix.column(j));
  }
  return matrix;
}

/// Goes through the levels, with the vectors of the nodes that are still needed.
class Cutter {
 public:
  Cutter(const Constraints& constraints, const Timeline& timeline, const Reduction& reduction,
         const Schedule& schedule, LayoutLimits limits)
      : statement_(constraints.statement),
        timeline_(timeline),
        schedule_(schedule),
        limits_(limits),
        finder_(limits.tolerance),
        is_pinned_(statement_.nodes.size()),
        is_zero_variable_(schedule.variables) {
    for (const Pin& pin : reduction.pins) is_pinned_[statement_.leaves[pin.leaf].node] = true;
    for (const int unknown : reduction.pinned_unknowns) is_zero_variable_[unknown] = true;
    layout_.problem = {{}, schedule.variables, schedule.objective};
    layout_.homes.resize(statement_.nodes.size());
    layout_.samples.resize(statement_.functions.size());
    layout_.gradient_units.assign(statement_.functions.size(), 1);
    for (int node = 1; node < std::ssize(statement_.nodes); ++node) {
      const int first = schedule.first_level[node];
      if (first >= 0) events_.push_back({first, Event::start, node});
      if (first >= 0 && is_promised(node))
        events_.push_back({timeline.levels[node], Event::keep, node});
    }
    for (int function = 0; function < std::ssize(statement_.functions); ++function) {
      const std::vector<SampleData>& samples = statement_.functions[function].samples;
      for (int k = 0; schedule.has_pairs[function] && k < std::ssize(samples); ++k) {
        events_.push_back({timeline.level(samples[k]), Event::sample, k, function});
        layout_.samples[function].emplace_back();
        if (samples[k].gradient != 0)
          layout_.gradient_units[function] = timeline.units[samples[k].gradient];
      }
    }
    for (int k = 0; k < std::ssize(schedule.pieces); ++k) {
      events_.push_back({schedule.pieces[k].level, Event::row, k});
    }
    std::ranges::sort(events_);
  }

  std::optional<ChainLayout> run() {
    for (std::size_t e = 0; e < events_.size(); ++e) {
      sdp::detail::poll("finding the chain");
      const auto [level, kind, index, function] = events_[e];
      if (kind == Event::start && !start(index)) return std::nullopt;
      if (kind == Event::keep) keep_promise(index);
      if (kind == Event::sample) add_sample(function, index);
      if (kind == Event::row) add_row(schedule_.pieces[index]);
      const bool is_last = e + 1 == events_.size();
      if (!is_last && events_[e + 1].level == level) continue;
      std::erase_if(live_,
                    [&](const auto& entry) { return schedule_.last_level[entry.first] <= level; });
      if (is_last || order_ >= std::max(smallest_order, stage_.state_in + fewest_new_axes)) close();
      if (layout_.cost > limits_.cost) return std::nullopt;
    }
    if (has_promises_) restore_states(blocks_, finder_);
    if (!finish()) return std::nullopt;
    return std::move(layout_);
  }

 private:
  struct Event {
    enum Kind : std::uint8_t { start, keep, sample, row };
    int level;
    Kind kind;
    int index;
    int function = -1;
    friend auto operator<=>(const Event&, const Event&) = default;
  };

  [[nodiscard]] bool is_promised(int node) const {
    return statement_.nodes[node].leaf < 0 && timeline_.units[node] > 0 &&
           schedule_.first_level[node] < timeline_.levels[node];
  }
  [[nodiscard]] int stage_number() const { return static_cast<int>(blocks_.size()); }
  [[nodiscard]] const Coordinates& at(int node) const { return node == 0 ? zero_ : live_.at(node); }

  /// sum += weight * node. Returns the length of that term.
  double add(Fine weight, int node, Coordinates& sum) const {
    sdp::detail::add_scaled(order_, weight, at(node).data(), sum.data());
    return std::abs(rounded(weight)) * length_of(order_, at(node).data());
  }

  void drop_noise(Coordinates& sum, double terms) {
    if (finder_.is_noise(length_of(order_, sum.data()), terms)) sum = {};
  }

  Coordinates definition(int node, Coordinates sum = {}) {
    double terms = length_of(order_, sum.data());
    for (const Term& term : statement_.nodes[node].terms) {
      terms += add(to_fine(term.weight), term.index, sum);
    }
    drop_noise(sum, terms);
    return sum;
  }

  bool start(int node) {
    Coordinates vector{};
    if (statement_.nodes[node].leaf < 0 && !is_promised(node)) {
      vector = definition(node);
    } else if (!is_pinned_[node]) {
      if (order_ == largest_order) return false;
      vector[order_++] = timeline_.units[node];
    }
    live_.emplace(node, vector);
    if (timeline_.units[node] > 0) store(node);
    return true;
  }

  void keep_promise(int node) {
    Coordinates difference{};
    add(-1, node, difference);
    const FineMatrix zero = finder_.span(as_columns(order_, {definition(node, difference)}));
    const auto impose = [&](Coordinates& v) { project_out(zero, {v.data(), order_, 1, order_}); };
    for (auto* vectors : {&state_, &factors_, &stored_}) std::ranges::for_each(*vectors, impose);
    for (auto& [other, vector] : live_) {
      const double length = length_of(order_, vector.data());
      impose(vector);
      drop_noise(vector, length);
    }
    has_promises_ = true;
  }

  void store(int node) {
    if (node == 0 || layout_.homes[node].stage >= 0) return;
    layout_.homes[node] = {stage_number(), static_cast<int>(stored_.size())};
    stored_.push_back(at(node));
  }

  void add_sample(int function, int index) {
    const SampleData& sample = statement_.functions[function].samples[index];
    layout_.samples[function][index] = {stage_number(), static_cast<int>(stored_.size())};
    stored_.insert(stored_.end(), {at(sample.point), at(sample.gradient)});
    const SampleData& before =
        statement_.functions[function].samples[timeline_.functions[function].previous(index)];
    for (const Difference step :
         {Difference{sample.point, before.point}, {sample.gradient, before.gradient}}) {
      Coordinates sum{};
      const double terms = add(1, step.plus, sum) + add(-1, step.minus, sum);
      drop_noise(sum, terms);
      stored_.push_back(sum);
    }
  }

  Fine weight(const Number& number) {
    const auto [entry, is_new] = weights_.try_emplace(number.exact.hash(), number.value);
    if (is_new) {
      const std::optional<Rational> exact = number.to_rational();
      if (exact) entry->second = to_fine(*exact);
      layout_.has_rounded_weights = layout_.has_rounded_weights || !exact;
    }
    return entry->second;
  }

  /// Its place among the stage's factors, or -1 if it is zero. `sign` takes what is left over.
  int factor(Difference vector, Fine& sign) {
    if (vector.plus < vector.minus) {
      std::swap(vector.plus, vector.minus);
      sign = -sign;
    }
    const auto [entry, is_new] = factor_places_.try_emplace({vector.plus, vector.minus}, -1);
    if (!is_new) return entry->second;
    Coordinates sum{};
    const double terms = add(1, vector.plus, sum) + add(-1, vector.minus, sum);
    drop_noise(sum, terms);
    if (length_of(order_, sum.data()) == 0) return -1;
    if (vector.minus == 0) store(vector.plus);
    factors_.push_back(sum);
    factor_sizes_.push_back(terms);
    return entry->second = static_cast<int>(factors_.size()) - 1;
  }

  void add_row(const Schedule::Piece& piece) {
    StagedRow row{piece.is_equality, weight(piece.slack.constant)};
    std::map<int, Fine> terms;
    for (const auto& [variable, number] : piece.slack.unknowns) terms[variable] += weight(number);
    for (const auto& [variable, sum] : terms) {
      if (!is_zero_variable_[variable] && rounded(sum) != 0) row.terms.push_back({variable, sum});
    }
    for (const FormProduct& product : piece.slack.products) {
      Fine share = weight(product.weight);
      const int left = factor(product.left, share);
      const int right = factor(product.right, share);
      if (left >= 0 && right >= 0) row.products.push_back({left, right, share});
    }
    if (piece.source >= std::ssize(layout_.rows)) layout_.rows.resize(piece.source + 1);
    if (row.terms.empty() && row.products.empty() && rounded(row.constant) == 0) return;
    if (piece.source >= 0) {
      layout_.rows[piece.source] = {stage_number(), static_cast<int>(stage_.rows.size())};
    }
    stage_.rows.push_back(std::move(row));
  }

  void close() {
    std::vector<Coordinates> waiting;
    waiting.reserve(live_.size());
    for (const auto& [node, vector] : live_) waiting.push_back(vector);
    const FineMatrix out = finder_.span(as_columns(order_, waiting));
    factors_.insert(factors_.end(), stored_.begin(), stored_.end());
    blocks_.push_back({as_columns(order_, state_), out, as_columns(order_, factors_)});
    stage_.state_out = out.columns();
    stage_.vectors.reshape(
        order_, stage_.state_in + static_cast<int>(factor_sizes_.size()) + out.columns());
    layout_.cost += stage_cost(stage_);
    layout_.problem.stages.push_back(std::exchange(stage_, {.state_in = out.columns()}));
    layout_.vector_errors.push_back(std::exchange(factor_sizes_, {}));

    for (auto& [node, vector] : live_) {
      Coordinates moved{};
      for (int a = 0; a < out.columns(); ++a) moved[a] = dot(order_, out.column(a), vector.data());
      vector = moved;
    }
    order_ = out.columns();
    state_.assign(order_, {});
    for (int a = 0; a < order_; ++a) state_[a][a] = 1;
    factors_.clear();
    stored_.clear();
    factor_places_.clear();
  }

  /// Writes the blocks into the problem. False if it is not one that the method takes.
  bool finish() {
    std::vector<int> last_stage(schedule_.variables, -1);
    std::vector<int> open_variables(blocks_.size());
    for (int k = 0; k < std::ssize(blocks_); ++k) {
      const ChainBlock block = std::move(blocks_[k]);
      Stage& stage = layout_.problem.stages[k];
      std::vector<double>& errors = layout_.vector_errors[k];
      const int order = block.members.rows();
      const int factors = static_cast<int>(errors.size());
      const int in = stage.state_in = block.in.columns();
      stage.state_out = block.out.columns();
      stage.vectors.reset(order, in + factors + stage.state_out);
      for (int a = 0; a < in; ++a) stage.vectors(a, a) = 1;
      std::copy_n(block.members.column(0), order * factors, stage.vectors.column(in));
      std::ranges::copy(block.out.entries(), stage.vectors.column(in + factors));
      FineMatrix& nodes = layout_.nodes.emplace_back(order, block.members.columns() - factors);
      std::copy_n(block.members.column(factors), nodes.entries().size(), nodes.column(0));
      errors.insert(errors.begin(), in, 0);
      sdp::detail::scale(finder_.noise(), errors);
      layout_.bytes += stage_bytes(stage);
      if (order == 0) return false;

      for (StagedRow& row : stage.rows) {
        if (row.is_equality && row.products.empty()) return false;
        for (auto& product : row.products)
          product = {product.left + in, product.right + in, product.weight};
        for (const auto& term : row.terms) {
          int& last = last_stage[term.variable];
          for (last = last < 0 ? k - 1 : last; last < k;) {
            if (++open_variables[++last] > most_open_variables) return false;
          }
        }
      }
    }
    return true;
  }

  const Statement& statement_;
  const Timeline& timeline_;
  const Schedule& schedule_;
  LayoutLimits limits_;
  SpanFinder finder_;
  std::vector<bool> is_pinned_;
  std::vector<bool> is_zero_variable_;
  std::vector<Event> events_;
  std::unordered_map<std::uint64_t, Fine> weights_;
  Coordinates zero_{};

  ChainLayout layout_;
  std::vector<ChainBlock> blocks_;
  bool has_promises_ = false;

  // The open block.
  int order_ = 0;
  Stage stage_;
  std::map<int, Coordinates> live_;
  std::vector<Coordinates> state_;
  std::vector<Coordinates> factors_;
  std::vector<double> factor_sizes_;  // of the terms that make each
  std::map<std::pair<int, int>, int> factor_places_;
  std::vector<Coordinates> stored_;
};

}  // namespace

std::optional<ChainLayout> lay_out(const Constraints& constraints, const Timeline& timeline,
                                   const Reduction& reduction, const Schedule& schedule,
                                   LayoutLimits limits) {
  return Cutter(constraints, timeline, reduction, schedule, limits).run();
}

}  // namespace tightbound::pep::detail
