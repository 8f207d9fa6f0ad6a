#pragma once

// A model frozen into plain, exact data: what solving, proofs and instances all start from.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tightbound/pep/rational.hpp"

namespace tightbound::pep::detail {

struct Term {
  int index;
  Rational weight;
};

/// A basis vector of the Gram matrix (a leaf), or a short combination of earlier nodes. Node 0 is
/// the zero vector, and no two nodes expand to the same combination.
struct Node {
  int leaf = -1;
  std::vector<Term> terms;
  std::vector<std::string> names;
};

struct Leaf {
  int node;
  bool is_position;   // moves when the problem is translated
  int function = -1;  // whose query made it, if it is a gradient
};

/// A free scalar: a function's value at a sample, or one that a caller, step or class asked for.
struct Unknown {
  std::string name;
  int function = -1;
  int sample = -1;
  int auxiliary = -1;  // if a class asked for it, its place among those asked for in one run
};

struct InnerProduct {
  int left;  // nodes, left <= right
  int right;
  Rational weight;
};

struct Expression {
  Rational constant;
  std::vector<Term> unknowns;
  std::vector<InnerProduct> products;
};

struct SampleData {
  int point;  // nodes
  int gradient;
  Expression value;
  std::string name{};  // its point's, with a suffix for a repeated query: unique in the function
  std::vector<int> parts{};  // of a sum: the sample of each summand
};

/// A class condition on symbolic samples i and j. Its expression speaks of the rule's own `nodes`,
/// whose leaves 0 to 3 are x_i, g_i, x_j and g_j, and of unknowns 0 and 1, which are f_i and f_j.
struct Rule {
  enum class Scope : std::uint8_t { each_sample, ordered_pairs, unordered_pairs };
  std::string name;
  Scope scope;
  bool is_equality;
  std::vector<Node> nodes;
  Expression slack;
};

/// Which built-in class a function belongs to. A caller's own class has none, whatever it is
/// called, and nor has a copy of a built-in one that lost or changed a condition.
struct ClassDescriptor {
  std::string name;  // as in the certificate format; empty for none
  std::vector<std::pair<std::string, Extended>> parameters;
  int round = 1;               // its conditions speak of runs of so many samples
  bool has_hook = false;       // the explicit rows and LMIs on its samples are the built-in class's
  std::optional<int> point{};  // a node: a centre, or a displacement vector
  std::optional<int> partner{};  // a function
};

struct FunctionData {
  std::string name;        // empty for a sum that nobody named
  std::string class_name;  // empty for a sum
  std::vector<std::pair<std::string, Extended>> parameters;
  bool exact = true;
  bool unique_gradient = false;
  bool has_values = true;
  std::vector<Term> summands;  // of a sum: members of classes, never other sums
  std::vector<SampleData> samples;
  std::vector<Rule> rules;
  ClassDescriptor descriptor{};
  bool convex = false;
};

/// Why a constraint that is written out in full is in the model.
struct Origin {
  enum class Kind : std::uint8_t {
    initial_condition,
    required,         // by the caller or a step
    class_condition,  // `name` is the condition's, on `samples` of `function`
    consistency,      // ties samples together: the terms of a sum, or a unique gradient
  };
  Kind kind;
  std::string name;
  int function = -1;
  std::vector<int> samples;
  std::string label{};  // the constraint's full name, unique in the model
};

/// slack >= 0, or slack == 0.
struct ExplicitRow {
  Origin origin;
  bool is_equality;
  Expression slack;
};

/// A matrix, row by row, that is symmetric and PSD.
struct Lmi {
  Origin origin;
  int size;
  std::vector<Expression> entries;
};

struct Measure {
  std::string name;
  Expression value;
};

class ModelData;

/// The model that a statement was frozen from. Its items up to these counts
/// are the model's own; classes added the rest for one solve.
struct Source {
  std::weak_ptr<ModelData> model;
  int leaves = 0;
  int unknowns = 0;
  int functions = 0;
  int nodes = 0;
};

struct Statement {
  std::vector<Node> nodes;
  std::vector<Leaf> leaves;
  std::vector<Unknown> unknowns;
  std::vector<FunctionData> functions;
  std::vector<ExplicitRow> rows;
  std::vector<Lmi> lmis;
  std::vector<Measure> measures;
  std::vector<int> solution_points;  // the nodes that minimizer() and fixed_point() made
  bool relaxed = false;              // by a step whose conditions are only necessary
  Source source{};
};

/// One scalar constraint: rule `rule` of `function` on samples i and j (j == i for a rule on each
/// sample), or Statement::rows[i] if `function` is negative.
struct RowId {
  int function = -1;
  int rule = 0;
  int i = 0;
  int j = 0;

  friend auto operator<=>(const RowId&, const RowId&) = default;
};

}  // namespace tightbound::pep::detail
