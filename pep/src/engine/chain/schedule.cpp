#include "engine/chain/schedule.hpp"

#include <gmpxx.h>

#include <algorithm>
#include <map>

namespace tightbound::pep::detail {
namespace {

/// A row with more terms would keep too many vectors or values waiting for it.
constexpr std::size_t longest_piece = 12;

class Scheduler {
 public:
  Scheduler(const Statement& statement, const Timeline& timeline)
      : statement_(statement), timeline_(timeline) {
    result.objective = static_cast<int>(statement.unknowns.size());
    result.variables = result.objective + 1;
    unknown_levels_.assign(result.variables, 0);
    for (int k = 0; k < result.objective; ++k) {
      if (const Unknown& unknown = statement.unknowns[k]; unknown.function >= 0) {
        unknown_levels_[k] =
            timeline.level(statement.functions[unknown.function].samples[unknown.sample]);
      }
    }
  }

  /// A free scalar is at the level of the first short row that holds it.
  void note_scalars(const Form& slack) {
    if (is_long(slack)) return;
    const int level = level_of(slack);
    for (const Coefficient& term : slack.unknowns) {
      const bool is_free = statement_.unknowns[term.index].function < 0;
      if (is_free && unknown_levels_[term.index] == 0) unknown_levels_[term.index] = level;
    }
  }

  [[nodiscard]] bool add(Schedule::Piece row) {
    if (row.level < 0 && is_long(row.slack)) {
      std::map<int, Form> parts;
      for (const Coefficient& term : row.slack.unknowns) {
        parts[unknown_levels_[term.index]].unknowns.push_back(term);
      }
      for (const FormProduct& p : row.slack.products) parts[level_of(p)].products.push_back(p);
      if (parts.size() > longest_piece / 2) {
        add_parts(row, parts);
        return !row.is_equality;
      }
    }
    if (row.level < 0) row.level = level_of(row.slack);
    result.pieces.push_back(std::move(row));
    return !result.pieces.back().is_equality || !result.pieces.back().slack.products.empty();
  }

  void find_lifetimes() {
    std::ranges::stable_sort(result.pieces, {}, &Schedule::Piece::level);
    result.first_level.assign(statement_.nodes.size(), -1);
    result.last_level = result.first_level;
    for (const Schedule::Piece& piece : result.pieces) {
      for (const auto& [left, right, weight] : piece.slack.products) {
        for (const int node : {left.plus, left.minus, right.plus, right.minus}) {
          need(node, piece.level);
        }
      }
    }
    for (int function = 0; function < std::ssize(statement_.functions); ++function) {
      if (!result.has_pairs[function]) continue;
      const std::vector<SampleData>& samples = statement_.functions[function].samples;
      for (int k = 0; k < std::ssize(samples); ++k) {
        for (const int needed : {k, timeline_.functions[function].previous(k)}) {
          need(samples[needed].point, timeline_.level(samples[k]));
          need(samples[needed].gradient, timeline_.level(samples[k]));
        }
      }
    }
    for (int node = static_cast<int>(statement_.nodes.size()) - 1; node > 0; --node) {
      if (result.first_level[node] < 0) continue;
      const int defined =
          timeline_.units[node] > 0 ? timeline_.levels[node] : result.first_level[node];
      if (statement_.nodes[node].leaf < 0) need(node, defined);
      for (const Term& term : statement_.nodes[node].terms) need(term.index, defined);
    }
  }

  Schedule result;

 private:
  static bool is_long(const Form& slack) {
    return slack.unknowns.size() + slack.products.size() > longest_piece;
  }

  [[nodiscard]] int level_of(const FormProduct& p) const {
    const std::vector<int>& levels = timeline_.levels;
    return std::max(
        {levels[p.left.plus], levels[p.left.minus], levels[p.right.plus], levels[p.right.minus]});
  }

  [[nodiscard]] int level_of(const Form& slack) const {
    int level = 0;
    for (const Coefficient& t : slack.unknowns) level = std::max(level, unknown_levels_[t.index]);
    for (const FormProduct& product : slack.products) level = std::max(level, level_of(product));
    return level;
  }

  void add_parts(const Schedule::Piece& row, std::map<int, Form>& parts) {
    parts.begin()->second.constant = row.slack.constant;
    for (auto& [level, part] : parts) {
      const bool is_last = level == parts.rbegin()->first;
      if (level != parts.begin()->first) {
        part.unknowns.push_back({result.variables - 1, Number::one()});
      }
      if (!is_last) part.unknowns.push_back({result.variables++, -Number::one()});
      result.pieces.push_back({level, is_last ? row.source : -1, false, std::move(part)});
    }
  }

  void need(int node, int level) {
    if (node == 0) return;
    int& first = result.first_level[node];
    first = std::min(first < 0 ? timeline_.levels[node] : first, level);
    result.last_level[node] = std::max(result.last_level[node], level);
  }

  const Statement& statement_;
  const Timeline& timeline_;
  std::vector<int> unknown_levels_;
};

}  // namespace

Fine to_fine(const Rational& x) {
  const double high = x.to_double();
  if (!std::isfinite(high)) return high;
  return Fine(high) + mpq_class(mpq_class(x.gmp()) - high).get_d();
}

std::optional<Schedule> schedule(const Constraints& constraints, const Timeline& timeline,
                                 const std::vector<LocalRow>& rows) {
  Scheduler scheduler(constraints.statement, timeline);
  Form scratch;
  for (const LocalRow& row : rows) {
    if (row.id.function < 0) scheduler.note_scalars(constraints.slack(row.id, scratch));
  }
  scheduler.result.has_pairs.resize(constraints.statement.functions.size());
  int source = 0;
  for (const auto& [id, level] : rows) {
    if (constraints.is_lazy(id)) {
      const int function =
          id.function >= 0 ? id.function : constraints.statement.rows[id.i].origin.function;
      scheduler.result.has_pairs[function] = true;
    }
    sdp::detail::poll("finding the chain");
    if (!scheduler.add(
            {level, source++, constraints.is_equality(id), constraints.slack(id, scratch)})) {
      return std::nullopt;
    }
  }
  for (Form measure : constraints.measures) {
    measure.unknowns.push_back({scheduler.result.objective, -Number::one()});
    static_cast<void>(scheduler.add({-1, source++, false, std::move(measure)}));
  }
  scheduler.find_lifetimes();
  return std::move(scheduler.result);
}

}  // namespace tightbound::pep::detail
