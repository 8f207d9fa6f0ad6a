#pragma once

// The state behind the handles Model, Function, Point and Scalar.

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "exact/residue.hpp"
#include "model/statement.hpp"
#include "tightbound/pep/model.hpp"
#include "tightbound/pep/partition.hpp"

namespace tightbound::pep::detail {

/// Sorts and merges the terms, and drops those that are zero.
void normalize(std::vector<Term>& terms);
void normalize(Expression& expression);
/// sum += weight * addend, not normalised.
void add_multiple(Expression& sum, const Rational& weight, const Expression& addend);

/// A statement under construction, with the indices that keep its points and samples distinct.
class Draft {
 public:
  Draft();

  /// What a draft knows beside its statement. The two together make it again.
  struct Notes {
    std::vector<bool> single_minimizer;  // of each function
    int unnamed_solutions = 0;
  };
  [[nodiscard]] Notes notes() const;
  Draft(Statement stored, const Notes& notes);

  /// Each of these returns a node.
  int new_leaf(bool is_position, int function = -1);
  int combine(std::vector<Term> terms);

  void name_node(int node, const std::string& name);
  [[nodiscard]] Expression new_unknown(Unknown unknown);

  /// Each of these returns a function.
  int new_member(FunctionData member, bool single_minimizer);
  int sum(const std::vector<Term>& functions);
  int conjugate(int function);

  /// Each of these returns a sample of the function; see Function for their meaning.
  int query(int function, int point, bool reuse = false);
  int record(int function, int point, int gradient);

  /// Each of these returns a node.
  int minimizer(int function, const std::string& name);
  int fixed_point(int function, const std::string& name);

  /// Gives a sum a sample wherever all its members have one.
  void complete_sum(int function);

  Statement statement;

 private:
  struct SampleIndex {
    std::unordered_map<int, std::vector<int>> at_point;
    bool single_minimizer = false;
    int conjugate = -1;  // the function that is its conjugate, once that is asked for
  };

  [[nodiscard]] bool is_sum(int function) const {
    return statement.functions[function].class_name.empty();
  }
  [[nodiscard]] int first_sample(int function, int point) const;
  int add_sample(int function, SampleData added);
  [[nodiscard]] bool is_conjugate(int function) const {
    return sample_indices_[function].conjugate >= 0 &&
           sample_indices_[function].conjugate < function;
  }
  int new_conjugate_gradient(int function, int point, bool reuse);
  void mirror_sample(int function, int sample);
  int add_member_sample(int function, int point, int gradient);
  int add_sum_sample(int function, int point, const std::vector<int>& member_samples);
  int record_on_sum(int function, int point, int gradient);
  void require_same_gradient(int function, int sample, int gradient);
  int new_solution_point(const std::string& name);
  [[nodiscard]] Residue fingerprint_of(const std::vector<Term>& terms) const;

  std::vector<Residue> fingerprints_;  // of each node: its value when the leaves are random
  std::unordered_map<std::uint64_t, int> node_of_fingerprint_;
  std::vector<SampleIndex> sample_indices_;
  int unnamed_solutions_ = 0;
};

/// The classes that take part in each solve, by function. Only Model handles own them, so that a
/// hook which captures a point of its own model makes no cycle.
struct Hooks {
  std::map<int, FunctionClass> classes;
};

class ModelData {
 public:
  std::recursive_mutex mutex;  // guards the rest, and the hooks
  Draft draft;
  std::weak_ptr<Hooks> hooks;
  bool hooks_lost = false;  // a class has hooks, and no Model handle was left to own them
  bool has_hooks = false;
};

/// The model that both belong to; null stands for any. Throws if they differ.
[[nodiscard]] std::shared_ptr<ModelData> common_model(const std::shared_ptr<ModelData>& a,
                                                      const std::shared_ptr<ModelData>& b);

/// The way into the public handles.
struct Access {
  static const std::shared_ptr<ModelData>& data(const Point& x) { return x.model_; }
  static const std::shared_ptr<ModelData>& data(const Scalar& x) { return x.model_; }
  static const std::shared_ptr<ModelData>& data(const Function& x) { return x.model_; }
  static const std::shared_ptr<ModelData>& data(const Model& x) { return x.data_; }
  static Hooks& hooks(const Model& x) { return *x.hooks_; }
  static const Function& splits(const Partition& x) { return x.splits_; }
  static const Function& rounds(const auto& mixing_matrix) { return mixing_matrix.rounds_; }
  static int index(const Function& x) { return x.index_; }

  /// These check that the argument belongs to `data`, whose mutex the caller holds.
  static int node(const std::shared_ptr<ModelData>& data, const Point& x);
  static Expression expression(const std::shared_ptr<ModelData>& data, const Scalar& x);

  static Point point(std::shared_ptr<ModelData> data, int node);
  static Scalar scalar(std::shared_ptr<ModelData> data, Expression expression);
  static Function function(std::shared_ptr<ModelData> data, int index);
  static Model model(std::shared_ptr<ModelData> data);
  static Constraint constraint(Scalar slack, bool is_equality);

  template <class Outcome>
  static auto& solution(Outcome& result) {
    return result.solution_;
  }
};

/// These write a caller's constraint into the draft of `data`, whose mutex the caller holds.
void add_row(const std::shared_ptr<ModelData>& data, Origin origin, const Constraint& constraint);
void add_lmi(const std::shared_ptr<ModelData>& data, Origin origin, const ScalarMatrix& matrix);

}  // namespace tightbound::pep::detail
