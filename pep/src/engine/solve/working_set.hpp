#pragma once

#include <cstddef>
#include <vector>

#include "engine/solve/relaxation.hpp"
#include "engine/solve/survey.hpp"

namespace tightbound::pep::detail {

/// The violations that count as none.
struct Allowances {
  double tolerance = 0;
  double value = 0;
  /// For each group: `tolerance` times the slack that is worth `value` at the group's largest
  /// multiplier, or times the group's own size if that is less.
  std::vector<double> groups;
  /// For each group: the violation that the solver's own errors explain.
  std::vector<double> noise;
  /// For each group and sample: the largest multiplier of a row on it. Empty without multipliers.
  std::vector<std::vector<double>> prices;
};

/// Which of a model's rows a solve uses. Rows are numbered as in Constraints::all_rows.
class WorkingSet {
 public:
  /// A group is one condition of one function, on samples i and j.
  struct Place {
    int group;
    int i;
    int j;
  };
  /// A row that is left out, and how much it asks to come in.
  struct Candidate {
    std::size_t row;
    double urgency;
  };

  /// Starts empty.
  explicit WorkingSet(const Constraints& constraints);

  void add_all();
  /// Adds the rows that are not on a pair, and the equalities.
  void add_permanent();
  /// Adds the pairs of neighbouring samples, and all pairs with a solution or with the last sample.
  void add_start();
  /// Skips rows that the model lacks.
  void add(const std::vector<RowId>& rows);
  /// Adds the most urgent candidate of each sample, as the pair's first and as its second, at each
  /// scale of distance between the two.
  void add_most_urgent(std::vector<Candidate> candidates);
  /// Where only a few rows are missing, joins those that come nearest to it.
  void anticipate(const Survey& survey, const Allowances& allowances,
                  std::vector<Candidate>& missing) const;
  /// Removes rows that add_most_urgent brought in. No row leaves twice, so that the search ends.
  void remove(const std::vector<std::size_t>& rows);

  [[nodiscard]] const std::vector<RowId>& all() const { return all_; }
  [[nodiscard]] std::vector<RowId> rows() const;
  [[nodiscard]] bool contains(std::size_t row) const { return is_in_[row]; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool is_complete() const { return size_ == all_.size(); }
  [[nodiscard]] Place place(std::size_t row) const;
  [[nodiscard]] int group_count() const { return static_cast<int>(group_functions_.size()); }

  [[nodiscard]] Allowances allowances(const Survey& survey, const DualSide* dual, double value,
                                      double tolerance) const;
  /// What the violations add to the value: those of the rows in the set, at their multipliers, and
  /// the dearest of the others.
  [[nodiscard]] double worth_of_violations(const Survey& survey, const Allowances& allowances,
                                           const DualSide& dual) const;
  /// The rows left out that are violated by more than their allowance.
  [[nodiscard]] std::vector<Candidate> violated(const Survey& survey,
                                                const Allowances& allowances) const;
  /// Whether no inequality in the set is violated by more than its allowance.
  [[nodiscard]] bool holds(const Survey& survey, const Allowances& allowances) const;
  /// The rows in the set whose slack is far above their allowance.
  [[nodiscard]] std::vector<std::size_t> idle(const Survey& survey,
                                              const Allowances& allowances) const;

 private:
  /// A row's multiplier would hardly exceed those of the others on its two samples.
  [[nodiscard]] double price(std::size_t row, const Allowances& allowances) const;
  [[nodiscard]] double allowance(std::size_t row, const Survey& survey,
                                 const Allowances& allowances) const;
  void fill_dense_orders(const std::vector<Candidate>& candidates);
  void insert(std::size_t row);
  [[nodiscard]] std::vector<double> value_units() const;
  [[nodiscard]] std::size_t number(const RowId& row) const;

  const Constraints& constraints_;
  std::vector<RowId> all_;
  std::vector<bool> is_in_;
  std::vector<bool> may_leave_;
  std::vector<bool> has_left_;
  std::size_t size_ = 0;
  std::vector<int> group_functions_;   // group 0 is all that is not on a pair, and has -1
  std::vector<int> first_rule_group_;  // of each function
  std::vector<int> explicit_groups_;   // of each explicit row
};

}  // namespace tightbound::pep::detail
