#pragma once

#include <memory>
#include <string>

#include "tightbound/pep/function_class.hpp"

namespace tightbound::pep {

namespace detail {
struct Hooks;
}

/// A performance estimation problem: the largest value of the least of its measures, over all
/// functions of its classes and all points that meet its constraints. A Model is a handle, and its
/// copies are the same model. Different models may be used on different threads at once.
class Model {
 public:
  Model();

  /// A new point, or a new free scalar, that nothing constrains yet.
  [[nodiscard]] Point point(const std::string& name = {}) const;
  [[nodiscard]] Scalar scalar(const std::string& name = {}) const;
  /// A new vector that is a gradient or an error rather than a position: it does not move when the
  /// whole problem is translated. The difference from point() matters only to speed.
  [[nodiscard]] Point direction(const std::string& name = {}) const;

  /// A new member of a class. Unnamed functions are called f, f2, f3, ...
  [[nodiscard]] Function function(const FunctionClass& members, const std::string& name = {}) const;

  void initial_condition(const Constraint& constraint) const;
  void require(const Constraint& constraint, const std::string& name = {}) const;
  void require_psd(const ScalarMatrix& matrix, const std::string& name = {}) const;
  /// With several measures, the worst case is that of the least.
  void measure(const Scalar& value, const std::string& name = {}) const;
  /// Declares that the constraints hold for every run of the method but also admit others, as those
  /// of an exact line search do. A worst case is then only an upper bound.
  void mark_relaxation() const;

 private:
  friend struct detail::Access;
  Model(std::shared_ptr<detail::ModelData> data, std::shared_ptr<detail::Hooks> hooks);

  std::shared_ptr<detail::ModelData> data_;
  std::shared_ptr<detail::Hooks> hooks_;  // apart from the data, which they may own in turn
};

}  // namespace tightbound::pep
