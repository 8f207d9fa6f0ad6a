#include "engine/chain/tie_breaks.hpp"

#include <algorithm>

namespace tightbound::pep::detail {
namespace {

/// With more functions, the first two take each slope and the others follow the second.
constexpr std::size_t most_independent_slopes = 2;

/// Gathers combinations of a sample's two steps, by stage.
class StepVectors {
 public:
  explicit StepVectors(const ChainLayout& layout)
      : layout_(layout), columns_(layout.nodes.size()) {}

  void add(StagePlace sample, Fine on_point, Fine on_gradient) {
    const FineMatrix& nodes = layout_.nodes[sample.stage];
    for (int i = 0; i < nodes.rows(); ++i) {
      columns_[sample.stage].push_back(nodes(i, sample.index + 2) * on_point +
                                       nodes(i, sample.index + 3) * on_gradient);
    }
  }

  [[nodiscard]] Penalty penalty() const {
    Penalty result;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const int order = layout_.nodes[k].rows();
      result.emplace_back(order, static_cast<int>(columns_[k].size()) / order).entries() =
          columns_[k];
    }
    return result;
  }

 private:
  const ChainLayout& layout_;
  std::vector<std::vector<Fine>> columns_;
};

Fine fine_value(const Number& number) {
  const std::optional<Rational> exact = number.to_rational();
  return exact ? to_fine(*exact) : Fine(number.value);
}

}  // namespace

// The condition on i and j, plus that on j and i, is a |dx|^2 + 2 b <dx, dg> + c |dg|^2.
SlopePenalties::SlopePenalties(const Constraints& constraints, const ChainLayout& layout,
                               const DualSide& dual)
    : layout_(layout) {
  for (const Family& family : constraints.families) {
    const bool has_one = !conditions_.empty() && conditions_.back().function == family.function;
    if (!family.is_lazy() || has_one || layout.samples[family.function].empty()) continue;
    const auto& matrix = family.form.matrix;
    const double unit = layout.gradient_units[family.function];
    const Fine a = fine_value(matrix[0][2]) * -2;
    const Fine b = (fine_value(matrix[0][3]) + fine_value(matrix[1][2])) * -unit;
    const Fine c = fine_value(matrix[1][3]) * (-2 * unit) * unit;
    const Fine discriminant = b * b - a * c;
    if (!(rounded(discriminant) > 0)) continue;
    const Fine root = discriminant * inverse_root(discriminant);
    const Fine far = rounded(b) < 0 ? b - root : b + root;
    Condition condition{
        family.function, {{{a, far}, {far, c}}}, std::vector<double>(family.samples)};
    for (auto& [on_point, on_gradient] : condition.normals) {
      const double scale =
          std::sqrt(rounded(root)) / std::hypot(rounded(on_point), rounded(on_gradient));
      on_point = on_point * scale;
      on_gradient = on_gradient * scale / unit;
    }
    for (std::size_t k = 0; k < dual.rows.size(); ++k) {
      const RowId& row = dual.rows[k];
      if (row.function != family.function || row.rule != family.rule) continue;
      for (const int sample : {row.i, row.j}) {
        condition.prices[sample] = std::max(condition.prices[sample], dual.weights[k]);
      }
    }
    conditions_.push_back(std::move(condition));
  }
}

int SlopePenalties::count() const {
  return conditions_.empty() ? 0 : 1 << std::min(conditions_.size(), most_independent_slopes);
}

Penalty SlopePenalties::operator()(int choice, double share) const {
  StepVectors vectors(layout_);
  for (std::size_t k = 0; k < conditions_.size(); ++k) {
    const auto& [function, normals, prices] = conditions_[k];
    const auto [on_point, on_gradient] =
        normals[(choice >> std::min(k, most_independent_slopes - 1)) & 1];
    for (std::size_t sample = 0; sample < prices.size(); ++sample) {
      const double weight = std::sqrt(share * prices[sample]);
      vectors.add(layout_.samples[function][sample], on_point * weight, on_gradient * weight);
    }
  }
  return vectors.penalty();
}

Penalty PathPenalty::operator()(const ChainLayout& layout, const Frames& latest, double worth,
                                double gain) {
  std::size_t steps = 0;
  for (const std::vector<StagePlace>& samples : layout.samples) steps += 2 * samples.size();
  references_.resize(steps);
  auto reference = references_.begin();
  StepVectors vectors(layout);
  for (const std::vector<StagePlace>& samples : layout.samples) {
    for (const StagePlace sample : samples) {
      const Square& nodes = latest.frames()[sample.stage].nodes;
      for (int part = 0; part < 2; ++part, ++reference) {
        const double* const step = nodes.column(sample.index + 2 + part);
        *reference = *reference / gain + sdp::detail::dot(nodes.rows(), step, step);
        if (!(*reference > 0)) continue;
        const double weight = std::sqrt(worth / static_cast<double>(steps)) / std::sqrt(*reference);
        vectors.add(sample, part == 0 ? weight : 0, part == 0 ? 0 : weight);
      }
    }
  }
  return vectors.penalty();
}

}  // namespace tightbound::pep::detail
