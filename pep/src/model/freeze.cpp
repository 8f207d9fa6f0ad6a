#include "model/freeze.hpp"

#include <stdexcept>
#include <utility>

#include "model/model_data.hpp"
#include "model/names.hpp"

namespace tightbound::pep::detail {
namespace {

class DraftConditions final : public Conditions {
 public:
  DraftConditions(std::shared_ptr<ModelData> data, int function)
      : data_(std::move(data)), function_(function) {}

  void require(const std::string& name, const std::vector<int>& samples,
               const Constraint& constraint) override {
    add_row(data_, origin(name, samples), constraint);
  }
  void require_psd(const std::string& name, const std::vector<int>& samples,
                   const ScalarMatrix& matrix) override {
    add_lmi(data_, origin(name, samples), matrix);
  }
  Scalar scalar() override {
    return Access::scalar(data_, data_->draft.new_unknown({.auxiliary = run_++}));
  }

 private:
  [[nodiscard]] Origin origin(const std::string& name, const std::vector<int>& samples) {
    run_ = 0;
    const FunctionData& function = data_->draft.statement.functions[function_];
    for (const int sample : samples) {
      if (sample < 0 || sample >= std::ssize(function.samples)) {
        throw std::invalid_argument("the condition '" + name + "' speaks of sample " +
                                    std::to_string(sample) + ", which " + function.name + " lacks");
      }
    }
    return {Origin::Kind::class_condition, name, function_, samples};
  }

  std::shared_ptr<ModelData> data_;
  int function_;
  int run_ = 0;  // the scalars asked for since the last condition
};

// Hooks write into the model through its ordinary handles; this undoes it, also if they throw.
class Checkpoint {
 public:
  Checkpoint(ModelData& data, Hooks& hooks) : data_(data), hooks_(hooks), saved_(data.draft) {}
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint() {
    const int functions = static_cast<int>(saved_.statement.functions.size());
    hooks_.classes.erase(hooks_.classes.lower_bound(functions), hooks_.classes.end());
    data_.draft = std::move(saved_);
  }

 private:
  ModelData& data_;
  Hooks& hooks_;
  Draft saved_;
};

}  // namespace

Statement freeze(const Model& model) {
  const std::shared_ptr<ModelData>& data = Access::data(model);
  const std::scoped_lock lock(data->mutex);
  if (data->hooks_lost) {
    throw std::invalid_argument(
        "the conditions of a class were destroyed with the last Model handle: keep one until the "
        "model is solved");
  }
  Hooks& hooks = Access::hooks(model);
  const Checkpoint checkpoint(*data, hooks);
  const Statement& draft = data->draft.statement;
  const Source source{
      data, static_cast<int>(draft.leaves.size()), static_cast<int>(draft.unknowns.size()),
      static_cast<int>(draft.functions.size()), static_cast<int>(draft.nodes.size())};
  for (const auto& [function, members] : hooks.classes) {
    if (members.before_conditions) members.before_conditions(Access::function(data, function));
  }
  for (const auto& [function, members] : hooks.classes) {
    if (members.all_samples) {
      DraftConditions conditions(data, function);
      members.all_samples(Access::function(data, function), conditions);
    }
  }
  for (int function = 0; function < std::ssize(draft.functions); ++function) {
    if (!draft.functions[function].name.empty()) data->draft.complete_sum(function);
  }
  Statement statement = std::move(data->draft.statement);
  statement.source = source;
  assign_names(statement);
  return statement;
}

}  // namespace tightbound::pep::detail
