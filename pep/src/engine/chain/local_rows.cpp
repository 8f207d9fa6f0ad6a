#include "engine/chain/local_rows.hpp"

#include <algorithm>

namespace tightbound::pep::detail {

bool Reach::holds(const Timeline::Samples& samples, int i, int j) const {
  const auto [early, late] = std::minmax(samples.times[i], samples.times[j]);
  return early < 0 || late - early <= band || (has_first && early == 0) ||
         (has_last && late + 1 == std::ssize(samples.moving));
}

std::vector<LocalRow> local_rows(const Constraints& constraints, const Timeline& timeline,
                                 const std::vector<Reach>& reaches) {
  std::vector<LocalRow> rows;
  const auto add_pair = [&](const RowId& id, int function, int i, int j) {
    const Timeline::Samples& samples = timeline.functions[function];
    if (!reaches[function].holds(samples, i, j)) return;
    const auto [early, late] = std::minmax(samples.times[i], samples.times[j]);
    const bool is_early = reaches[function].has_last && early >= 0 &&
                          late + 1 == std::ssize(samples.moving) &&
                          late - early > reaches[function].band;
    const std::vector<SampleData>& data = constraints.statement.functions[function].samples;
    rows.push_back({id, is_early ? timeline.level(data[samples.moving[early]]) : -1});
  };
  for (const ExplicitForm& row : constraints.rows) {
    const RowId id{.i = row.row};
    const Origin& origin = constraints.statement.rows[row.row].origin;
    if (constraints.is_lazy(id)) {
      add_pair(id, origin.function, origin.samples[0], origin.samples[1]);
    } else {
      rows.push_back({id});
    }
  }
  for (const Family& family : constraints.families) {
    const Timeline::Samples& samples = timeline.functions[family.function];
    const int count = static_cast<int>(samples.moving.size());
    const int band = reaches[family.function].band;
    for (int i = 0; i < family.samples; ++i) {
      sdp::detail::poll("finding the chain");
      const int time = samples.times[i];
      const bool may_be_hub = time <= 0 || time + 1 == count;
      std::vector<int> others = samples.solutions;
      if (count > 0) others.insert(others.end(), {samples.moving.front(), samples.moving.back()});
      others.insert(
          others.end(), samples.moving.begin() + (may_be_hub ? 0 : std::max(time - band, 0)),
          samples.moving.begin() + (may_be_hub ? count : std::min(time + band + 1, count)));
      std::ranges::sort(others);
      others.erase(std::ranges::unique(others).begin(), others.end());
      for (const int j : others) {
        if (family.has(i, j)) add_pair({family.function, family.rule, i, j}, family.function, i, j);
      }
    }
  }
  return rows;
}

}  // namespace tightbound::pep::detail
