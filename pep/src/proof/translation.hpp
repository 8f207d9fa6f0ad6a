#pragma once

// A frozen model in the checker's terms.

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "proof/numbers.hpp"
#include "tightbound/checker/conditions.hpp"

namespace tightbound::pep::proofs {

/// Which samples a condition compares. Short proofs mostly need only the first kinds.
enum class Reach : std::uint8_t {
  neighbours,   ///< consecutive ones, or one with a solution; also any constraint not on a pair
  last_sample,  ///< any with the last
  far,
};

/// One constraint of the model.
struct Inequality {
  /// In the theorem's symbols, and as the model has it.
  std::string name;
  std::string name_in_model;
  checker::Constraint constraint;
  /// Where the checker's class has it. Otherwise a certificate must state it as a hypothesis.
  std::optional<checker::Citation> citation;
  /// The model's own slack is `factor` times that of `constraint`.
  double factor = 1;
  bool is_initial_condition = false;
  bool is_class_condition = true;
  Reach reach = Reach::neighbours;
};

/// A vector with no name and at most so many terms is written out where it is used.
constexpr std::size_t most_inlined_terms = 8;

class Translation {
 public:
  /// Substituted leaves become defined vectors, so the theorem states what they equal.
  Translation(const detail::Statement& model,
              const std::vector<detail::Substitution>& substitutions);
  Translation(const Translation&) = delete;
  Translation& operator=(const Translation&) = delete;

  /// All but the hypotheses. Scalars keep the model's indices.
  [[nodiscard]] const checker::Statement& statement() const { return statement_; }
  [[nodiscard]] int vector_of_leaf(int leaf) const { return vector_of_[model_.leaves[leaf].node]; }
  [[nodiscard]] const detail::Statement& model() const { return model_; }
  /// -1 for a node that is written out in place.
  [[nodiscard]] int vector_of_node(int node) const { return vector_of_[node]; }
  [[nodiscard]] int node_of_vector(int vector) const { return node_of_[vector]; }
  /// Of a model's function among the statement's functions, or among its sums; -1 if it is left
  /// out.
  [[nodiscard]] int place_of_function(int function) const { return place_of_[function]; }
  /// The model's function that is this one of the statement.
  [[nodiscard]] int member(int function) const { return members_[function]; }

  /// None for a row that says nothing, or that is part of one of the checker's LMIs.
  [[nodiscard]] std::optional<Inequality> row(const detail::RowId& id);
  [[nodiscard]] Inequality lmi(int index);

  /// The value at a fixed random instance of dimension 1. It is zero only for the zero expression.
  [[nodiscard]] Residue probe(const Expression& expression) const;
  [[nodiscard]] Residue probe(const Combination& vectors) const;

 private:
  void add_vectors();
  void add_function(int index);
  void add_sum(int index);
  [[nodiscard]] std::string claim_name(const std::string& wish);
  [[nodiscard]] Expression convert(const detail::Expression& expression) const;
  [[nodiscard]] Expression instantiate(const detail::RowId& id) const;

  // These are in recognition.cpp.
  [[nodiscard]] Reach reach(int function, const std::vector<int>& samples) const;
  void recognize(Inequality& inequality, int function, const std::vector<int>& samples);
  [[nodiscard]] Residue probe(const checker::Constraint& constraint, int size, bool is_own) const;

  const detail::Statement& named_model_;
  detail::Statement model_;          // the same, in symbols
  std::vector<detail::Node> nodes_;  // the model's, where a substituted leaf has terms instead
  std::vector<int> order_;           // of the nodes: each comes after its terms
  checker::Statement statement_;
  std::vector<Residue> node_probes_;
  std::vector<Residue> vector_probes_;
  std::vector<int> vector_of_;           // of each node, or -1 if it is written out in place
  std::vector<Combination> node_terms_;  // each node, as a combination of vectors
  std::vector<int> function_of_;         // of each of the model's functions, or -1 for a sum
  std::vector<int> node_of_;
  std::vector<int> place_of_;
  std::vector<int> members_;
  std::set<std::string> names_;
  checker::Auxiliaries auxiliaries_;
  // The checker's conditions on the samples that were last asked for: a class writes them in a run.
  std::pair<int, std::vector<int>> last_site_{-1, {}};
  std::vector<std::pair<checker::Citation, checker::Constraint>> candidates_;
};

/// Text that a certificate admits as a hypothesis's label.
[[nodiscard]] std::string as_label(std::string text);

}  // namespace tightbound::pep::proofs
