#pragma once

// A result that was unpickled or copied. A pickle holds the model as it was solved, the options and
// the public numbers, so the instance and the multipliers are solved for again on first use.

#include <mutex>

#include "archive.hpp"
#include "bindings.hpp"

namespace tightbound::python {

/// A result as Python holds it. Taking one never starts a solve, as taking a `Result` may.
using ResultHandle = nb::handle_t<pep::Result>;

/// What a result was solved from.
struct Question {
  std::shared_ptr<const pep::detail::Statement> statement;
  pep::Options options;
};

/// Its base has the public numbers, and no solution.
class CopiedResult : public pep::Result {
 public:
  /// `model` is the copy of the model that comes with it, or null. If `numbers` has a solution, it
  /// is shared and not solved for again.
  CopiedResult(const Result& numbers, Question question, const SharedData& model);

  [[nodiscard]] const Question& question() const { return question_; }
  [[nodiscard]] SharedData model() const { return model_.lock(); }
  /// The numbers, with the solution if that is known already.
  [[nodiscard]] Result so_far();
  /// The same with the solution. Throws if the new solve does not bear out the numbers.
  [[nodiscard]] Result& whole();
  /// The same, for reading the points and functions of another copy of the model.
  [[nodiscard]] Result whole_for(const SharedData& reader);

 private:
  Question question_;
  std::weak_ptr<pep::detail::ModelData> model_;
  std::mutex mutex_;  // guards the rest; never waited for with the GIL
  Result known_;
  std::optional<Result> whole_;
  std::optional<Result> for_last_reader_;
};

[[nodiscard]] inline const pep::Result& numbers_of(ResultHandle result) {
  return *nb::inst_ptr<pep::Result>(result);
}
/// Null unless it is a copy.
[[nodiscard]] CopiedResult* as_copy(nb::handle result);
/// The result with its solution, ready to read the points of `reader`.
[[nodiscard]] pep::Result for_model(ResultHandle result, const SharedData& reader);

}  // namespace tightbound::python
