#pragma once

// The constraints of a statement that a solve has not switched off. Rows of rules are made on
// demand, so that holding them all takes O(N) memory.

#include <optional>
#include <string>
#include <vector>

#include "engine/form.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::pep::detail {

/// One rule of one function, on all its samples.
struct Family {
  int function;
  int rule;
  Rule::Scope scope;
  bool is_equality;
  int samples;
  RuleForm form;
  std::vector<bool> is_off;  // samples x samples; empty if every row is on

  [[nodiscard]] bool has(int i, int j) const {
    const bool in_scope = scope == Rule::Scope::each_sample     ? i == j
                          : scope == Rule::Scope::ordered_pairs ? i != j
                                                                : i < j;
    return in_scope && (is_off.empty() || !is_off[static_cast<std::size_t>(i) * samples + j]);
  }
  /// Whether a working set may leave rows of it out.
  [[nodiscard]] bool is_lazy() const { return scope != Rule::Scope::each_sample && !is_equality; }
  [[nodiscard]] std::size_t size() const;

  template <class Visit>
  void for_each_row(const Visit& visit) const {
    for (int i = 0; i < samples; ++i) {
      for (int j = 0; j < samples; ++j) {
        if (has(i, j)) {
          visit(RowId{function, rule, i, j});
        }
      }
    }
  }
};

struct ExplicitForm {
  int row;  // of the statement
  Form slack;
};

struct LmiForm {
  int lmi;  // of the statement
  int size;
  std::vector<Form> entries;
};

class Constraints {
 public:
  Constraints(const Statement& statement, const Options& options);

  const Statement& statement;
  std::vector<Family> families;
  std::vector<ExplicitForm> rows;  // in the statement's order
  std::vector<LmiForm> lmis;
  std::vector<Form> measures;

  /// Rows and LMIs.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool has(const RowId& row) const;
  [[nodiscard]] bool is_equality(const RowId& row) const;
  [[nodiscard]] bool is_lazy(const RowId& row) const;
  /// The result is `scratch`, or lives as long as this object.
  [[nodiscard]] const Form& slack(const RowId& row, Form& scratch) const;
  [[nodiscard]] std::vector<RowId> all_rows() const;
  /// Whether each node is sampled by a family or is a factor of a form.
  [[nodiscard]] std::vector<bool> used_nodes() const;

  [[nodiscard]] const std::vector<SampleData>& samples(const Family& family) const {
    return statement.functions[family.function].samples;
  }

  /// Visits all that is written out: the explicit rows, the entries of LMIs and the measures.
  template <class Visit>
  void for_each_form(const Visit& visit) const {
    for (const ExplicitForm& row : rows) {
      visit(row.slack);
    }
    for (const LmiForm& lmi : lmis) {
      for (const Form& entry : lmi.entries) {
        visit(entry);
      }
    }
    for (const Form& measure : measures) {
      visit(measure);
    }
  }

 private:
  [[nodiscard]] const Family* find_family(const RowId& row) const;
  [[nodiscard]] const ExplicitForm* find_explicit(const RowId& row) const;
};

}  // namespace tightbound::pep::detail
