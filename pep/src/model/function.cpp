#include "tightbound/pep/function.hpp"

#include <stdexcept>
#include <utility>

#include "model/model_data.hpp"
#include "model/names.hpp"
#include "model/sample_count.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep {

using detail::Access;

namespace {

// Locks the model of a function for the length of one call.
class LockedFunction {
 public:
  explicit LockedFunction(const Function& function)
      : data_(Access::data(function)), lock_(data_->mutex), index_(Access::index(function)) {
    if (index_ >= std::ssize(draft().statement.functions)) {
      throw std::invalid_argument("a function that a class made during a solve is used after it");
    }
  }

  [[nodiscard]] detail::Draft& draft() const { return data_->draft; }
  [[nodiscard]] int node(const Point& x) const { return Access::node(data_, x); }
  [[nodiscard]] Point point(int node) const { return Access::point(data_, node); }
  [[nodiscard]] Sample sample(int index) const {
    sdp::detail::poll("building the model");
    const detail::SampleData& sample = draft().statement.functions[index_].samples[index];
    return {point(sample.point), point(sample.gradient), Access::scalar(data_, sample.value)};
  }
  [[nodiscard]] Sample known_sample(const Point& x) const {
    return sample(draft().query(index_, node(x), true));
  }

 private:
  std::shared_ptr<detail::ModelData> data_;
  std::scoped_lock<std::recursive_mutex> lock_;
  int index_;
};

}  // namespace

Function detail::Access::function(std::shared_ptr<ModelData> data, int index) {
  Function result;
  result.model_ = std::move(data);
  result.index_ = index;
  return result;
}

Sample Function::oracle(const Point& x) const {
  const LockedFunction self(*this);
  return self.sample(self.draft().query(index_, self.node(x)));
}

Scalar Function::value(const Point& x) const { return LockedFunction(*this).known_sample(x).value; }

Sample Function::record(const Point& x, const Point& gradient) const {
  const LockedFunction self(*this);
  return self.sample(self.draft().record(index_, self.node(x), self.node(gradient)));
}

Point Function::minimizer(const std::string& name) const {
  const LockedFunction self(*this);
  return self.point(self.draft().minimizer(index_, name));
}

Point Function::fixed_point(const std::string& name) const {
  const LockedFunction self(*this);
  return self.point(self.draft().fixed_point(index_, name));
}

Function Function::conjugate() const {
  const LockedFunction self(*this);
  return Access::function(model_, self.draft().conjugate(index_));
}

Function Function::named(const std::string& name) const {
  const LockedFunction self(*this);
  self.draft().statement.functions[index_].name = name;
  return *this;
}

std::string Function::name() const {
  const LockedFunction self(*this);
  return detail::function_name(self.draft().statement, index_);
}

std::vector<Sample> Function::samples() const {
  const LockedFunction self(*this);
  self.draft().complete_sum(index_);
  std::vector<Sample> result(self.draft().statement.functions[index_].samples.size());
  for (int k = 0; k < std::ssize(result); ++k) result[k] = self.sample(k);
  return result;
}

std::size_t detail::sample_count(const Function& f) {
  const LockedFunction self(f);
  self.draft().complete_sum(Access::index(f));
  return self.draft().statement.functions[Access::index(f)].samples.size();
}

Model Function::model() const { return Access::model(model_); }

Function operator+(const Function& a, const Function& b) {
  const auto data = detail::common_model(a.model_, b.model_);
  const LockedFunction first(a);
  const LockedFunction second(b);
  return Access::function(data, first.draft().sum({{a.index_, 1}, {b.index_, 1}}));
}

Function operator*(const Rational& factor, const Function& a) {
  const LockedFunction self(a);
  return Access::function(a.model_, self.draft().sum({{a.index_, factor}}));
}

Scalar bregman_divergence(const Function& h, const Point& x, const Point& y) {
  const Sample at_y = LockedFunction(h).known_sample(y);
  return h(x) - at_y.value - dot(at_y.gradient, x - y);
}

}  // namespace tightbound::pep
