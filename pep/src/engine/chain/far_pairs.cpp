#include "engine/chain/far_pairs.hpp"

#include <algorithm>
#include <array>
#include <mutex>
#include <unordered_map>

#include "linalg/dense.hpp"

namespace tightbound::pep::detail {
namespace {

using sdp::detail::dot;

/// So many samples are projected forward together, and stay in the cache.
constexpr int chunk = 128;
/// A product is this many roundings off, relative to the lengths of its factors.
constexpr double product_noise = 16 * sdp::detail::rounding_unit<double>;
/// A projection that has decayed to this adds nothing, and its square would underflow.
constexpr double vanished = 1e-150;

/// The largest multiplier on each sample of a function, for one condition.
struct Prices {
  std::vector<double> of_samples;
  double largest = 0;

  void add(int i, int j, double multiplier) {
    for (double* price : {&of_samples[i], &of_samples[j], &largest}) {
      *price = std::max(*price, multiplier);
    }
  }
};

class Judge {
 public:
  Judge(std::size_t functions, double value, double tolerance)
      : result{.excess = std::vector<double>(functions)}, value_(value), tolerance_(tolerance) {}

  /// The violation that is allowed to any row of a condition whose terms reach this size.
  [[nodiscard]] double common_allowance(double size, const Prices& prices) const {
    return tolerance_ * std::min(size, value_ / prices.largest);
  }

  void weigh(int function, double violation, double size, double price, double common) {
    result.max_violation = std::max(result.max_violation, violation);
    const double real = violation - product_noise * size;
    if (real <= 0) return;
    const double allowance = std::max(common, tolerance_ * std::min(size, value_ / price));
    double& excess = result.excess[function];
    excess = std::isnan(real) ? std::numeric_limits<double>::infinity()
                              : std::max(excess, real / allowance);
    result.worth = std::max(result.worth, real * price);
  }

  void add(const PairCheck& other) {
    result.max_violation = std::max(result.max_violation, other.max_violation);
    result.worth = std::max(result.worth, other.worth);
    for (std::size_t f = 0; f < other.excess.size(); ++f) {
      result.excess[f] = std::max(result.excess[f], other.excess[f]);
    }
  }

  PairCheck result;

 private:
  double value_;
  double tolerance_;
};

/// A rule's slack is a part on its first sample, a part on its second, and their four products.
class FamilySweep {
 public:
  FamilySweep(const Constraints& constraints, const Family& family, const ChainLayout& layout,
              const Frames& frames, const std::vector<double>& unknowns, const DualSide& dual)
      : family_(family), frames_(frames.frames()), places_(layout.samples[family.function]) {
    prices_.of_samples.resize(family.samples);
    for (std::size_t k = 0; k < dual.rows.size(); ++k) {
      const RowId& row = dual.rows[k];
      if (row.function == family.function && row.rule == family.rule) {
        prices_.add(row.i, row.j, dual.weights[k]);
      }
    }
    for (int k = 0; k < family.samples; ++k) order_.push_back(k);
    std::ranges::stable_sort(order_, {}, [&](int k) { return places_[k].stage; });
    for (const int k : order_) {
      const int unknown = value_unknown(constraints.samples(family)[k]);
      add_own_parts(k, unknown < 0 ? 0 : unknowns[unknown]);
    }
  }

  [[nodiscard]] int chunks() const { return (family_.samples + chunk - 1) / chunk; }

  /// Weighs each pair whose earlier sample is in this chunk.
  void run(int number, Judge& judge) const {
    const int first = number * chunk;
    const double common = judge.common_allowance(largest_size_, prices_);
    std::vector<Halves> axes;
    std::vector<Halves> next;
    int count = 0;
    for (int place = first, stage = places_[order_[first]].stage; place < family_.samples;
         ++stage) {
      sdp::detail::poll("checking");
      const Frames::Frame& frame = frames_[stage];
      const int order = frame.nodes.rows();
      axes.resize(order);
      for (; place < family_.samples && places_[order_[place]].stage == stage; ++place) {
        const double* const x = frame.nodes.column(places_[order_[place]].index);
        weigh_against(axes, first, count, place, x, x + order, common, judge);
        if (count == chunk) continue;
        for (int a = 0; a < order; ++a) {
          axes[a][count] = x[a];
          axes[a][chunk + count] = x[order + a];
        }
        ++count;
      }
      project(axes, frame.out, next);
      std::swap(axes, next);
    }
  }

 private:
  /// One coordinate of the chunk's points, and then of its gradients.
  using Halves = std::array<double, 2 * chunk>;

  [[nodiscard]] double entry(int a, int b) const { return family_.form.matrix[a][b].value; }

  void add_own_parts(int sample, double value) {
    const Square& nodes = frames_[places_[sample].stage].nodes;
    const double* const x = nodes.column(places_[sample].index);
    const double* const g = x + nodes.rows();
    const std::array products{dot(nodes.rows(), x, x), dot(nodes.rows(), x, g),
                              dot(nodes.rows(), g, g)};
    double size = std::abs(family_.form.form.constant.value);
    for (int role = 0; role < 2; ++role) {
      const int at = 2 * role;
      double part = role == 0 ? family_.form.form.constant.value : 0;
      for (const Coefficient& term : family_.form.form.unknowns) {
        if (term.index == role) part += term.weight.value * value;
      }
      size += std::abs(part) + std::abs(entry(at, at)) * products[0] +
              2 * std::abs(entry(at, at + 1)) * std::sqrt(products[0]) * std::sqrt(products[2]) +
              std::abs(entry(at + 1, at + 1)) * products[2];
      own_[role].push_back(part + entry(at, at) * products[0] +
                           2 * entry(at, at + 1) * products[1] +
                           entry(at + 1, at + 1) * products[2]);
    }
    sizes_.push_back(size);
    largest_size_ = std::max(largest_size_, size);
  }

  static void project(const std::vector<Halves>& axes, const Square& out,
                      std::vector<Halves>& next) {
    next.resize(out.columns());
    sdp::detail::dispatch([&](auto cpu) {
      for (int b = 0; b < out.columns(); ++b) {
        Halves sum{};
        for (int a = 0; a < out.rows(); ++a) {
          const double share = out(a, b);
          for (int i = 0; i < 2 * chunk; ++i) sum[i] = cpu.multiply_add(axes[a][i], share, sum[i]);
        }
        for (int i = 0; i < 2 * chunk; ++i) next[b][i] = std::abs(sum[i]) < vanished ? 0 : sum[i];
      }
    });
  }

  void weigh_against(const std::vector<Halves>& axes, int first, int count, int place,
                     const double* x, const double* g, double common, Judge& judge) const {
    // With the earlier sample as the rule's first, and as its second.
    std::array<std::array<double, chunk>, 2> slacks{};
    double least = 0;
    sdp::detail::dispatch([&](auto cpu) {
      for (int role = 0; role < 2; ++role) {
        const int early = 2 * role;
        const int late = 2 - early;
        double* const slack = slacks[role].data();
        for (int i = 0; i < count; ++i) slack[i] = own_[role][first + i] + own_[1 - role][place];
        for (int a = 0; a < std::ssize(axes); ++a) {
          const double on_point = 2 * (entry(early, late) * x[a] + entry(early, late + 1) * g[a]);
          const double on_gradient =
              2 * (entry(early + 1, late) * x[a] + entry(early + 1, late + 1) * g[a]);
          for (int i = 0; i < chunk; ++i) {
            slack[i] = cpu.multiply_add(
                axes[a][i], on_point, cpu.multiply_add(axes[a][chunk + i], on_gradient, slack[i]));
          }
        }
#pragma omp simd reduction(min : least)
        for (int i = 0; i < count; ++i) least = std::min(least, slack[i]);
      }
    });
    if (-least <= std::min(judge.result.max_violation, common * harmless_share)) return;
    for (int role = 0; role < 2; ++role) {
      for (int i = 0; i < count; ++i) {
        const int early = order_[first + i];
        const int late = order_[place];
        if (slacks[role][i] >= 0 ||
            !(role == 0 ? family_.has(early, late) : family_.has(late, early)))
          continue;
        judge.weigh(family_.function, -slacks[role][i], sizes_[first + i] + sizes_[place],
                    std::min(prices_.of_samples[early], prices_.of_samples[late]), common);
      }
    }
  }

  /// A violation of this share of its allowance changes no digit that is promised.
  static constexpr double harmless_share = 1e-3;

  const Family& family_;
  const std::vector<Frames::Frame>& frames_;
  const std::vector<StagePlace>& places_;
  Prices prices_;
  std::vector<int> order_;  // of the samples, by stage; the rest is in this order
  std::array<std::vector<double>, 2> own_;
  std::vector<double> sizes_;
  double largest_size_ = 0;
};

/// Rows that are written out take quadratic memory themselves, so these use whole vectors.
void weigh_explicit_rows(const Constraints& constraints, const Frames& frames,
                         const std::vector<double>& unknowns, const DualSide& dual, Judge& judge) {
  const Statement& statement = constraints.statement;
  std::vector<Prices> prices;
  prices.reserve(statement.functions.size());
  for (const FunctionData& f : statement.functions)
    prices.push_back({std::vector<double>(f.samples.size())});
  std::vector<bool> is_local(statement.rows.size());
  for (std::size_t k = 0; k < dual.rows.size(); ++k) {
    if (dual.rows[k].function >= 0 || !constraints.is_lazy(dual.rows[k])) continue;
    const Origin& origin = statement.rows[dual.rows[k].i].origin;
    prices[origin.function].add(origin.samples[0], origin.samples[1], dual.weights[k]);
    is_local[dual.rows[k].i] = true;
  }
  std::unordered_map<int, std::vector<double>> known;
  const std::size_t dimension = frames.vector_of({}).size();
  const auto vector_of = [&](int node) {
    std::vector<double> sum(dimension);
    for (const auto& [held, weight] : held_weights(frames, statement.nodes, node)) {
      const auto [entry, is_new] = known.try_emplace(held);
      if (is_new) entry->second = frames.vector_of({{held, 1}});
      sdp::detail::add_scaled(weight, entry->second, sum);
    }
    return sum;
  };
  for (const auto& [row, form] : constraints.rows) {
    if (is_local[row] || !constraints.is_lazy({.i = row})) continue;
    sdp::detail::poll("checking");
    double slack = form.constant.value;
    double size = std::abs(slack);
    for (const Coefficient& term : form.unknowns) {
      slack += term.weight.value * unknowns[term.index];
      size += std::abs(term.weight.value * unknowns[term.index]);
    }
    for (const FormProduct& product : form.products) {
      const std::vector<double> a = vector_of(product.left.plus);
      const std::vector<double> b = vector_of(product.right.plus);
      slack += product.weight.value * dot(a, b);
      size += std::abs(product.weight.value) * std::sqrt(dot(a, a)) * std::sqrt(dot(b, b));
    }
    const Origin& origin = statement.rows[row].origin;
    const std::vector<double>& price = prices[origin.function].of_samples;
    judge.weigh(origin.function, -slack, size,
                std::min(price[origin.samples[0]], price[origin.samples[1]]),
                judge.common_allowance(size, prices[origin.function]));
  }
}

}  // namespace

PairCheck check_pairs(const Constraints& constraints, const ChainLayout& layout,
                      const Frames& frames, const std::vector<double>& unknowns,
                      const DualSide& dual, double value, double tolerance) {
  const Judge blank(constraints.statement.functions.size(), value, tolerance);
  Judge judge = blank;
  std::mutex mutex;
  for (const Family& family : constraints.families) {
    if (!family.is_lazy()) continue;
    const FamilySweep sweep(constraints, family, layout, frames, unknowns, dual);
    sdp::detail::parallel_for(sweep.chunks(), [&](int number, int /*worker*/) {
      Judge part = blank;
      sweep.run(number, part);
      const std::scoped_lock lock(mutex);
      judge.add(part.result);
    });
  }
  weigh_explicit_rows(constraints, frames, unknowns, dual, judge);
  return std::move(judge.result);
}

}  // namespace tightbound::pep::detail
