// Points, scalars, constraints and models as they would stand on paper. A text stays short, however
// long the sum behind it.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "bindings.hpp"
#include "exact/number.hpp"
#include "model/model_data.hpp"
#include "model/names.hpp"
#include "model/symbols.hpp"
#include "tightbound/pep/methods.hpp"

namespace tightbound::python {
namespace {

using namespace pep;
using detail::Access;
using detail::Expression;
using detail::Statement;

constexpr std::size_t most_terms_shown = 6;
constexpr std::size_t most_lines_shown = 5;
constexpr std::size_t longest_fraction = 7;
/// How many unnamed points may stand inside one another, as in f'(x0 - f'(x0)).
constexpr int deepest_nesting = 2;

std::string number_text(const Rational& number) {
  const std::string exact = number.to_string();
  return exact.size() <= longest_fraction ? exact : fmt::format("{:.6g}", number.to_double());
}

/// A weight, and how to write what it multiplies: nothing, for a constant.
using Summand = std::pair<Rational, std::function<std::string()>>;

std::string sum_text(std::vector<Summand> terms) {
  std::ranges::stable_partition(terms, [](const Summand& term) { return term.first > 0; });
  std::string text;
  for (std::size_t k = 0; k < std::min(terms.size(), most_terms_shown); ++k) {
    const auto& [weight, name] = terms[k];
    text += weight < 0 ? (k == 0 ? "-" : " - ") : (k == 0 ? "" : " + ");
    const Rational size = weight * weight.sign();
    text += !name ? number_text(size) : size == 1 ? name() : number_text(size) + " " + name();
  }
  if (terms.size() > most_terms_shown) text += fmt::format(" + ... ({} terms)", terms.size());
  return terms.empty() ? "0" : text;
}

std::string class_text(const std::string& name,
                       const std::vector<std::pair<std::string, Extended>>& parameters) {
  std::vector<std::string> settings;
  for (const auto& [key, value] : parameters) {
    if (value.is_finite()) settings.push_back(key + "=" + number_text(value.finite()));
  }
  return settings.empty() ? name : fmt::format("{}({})", name, fmt::join(settings, ", "));
}

std::string counted(std::size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Writes the things of one model, which it locks.
class Writer {
 public:
  template <class Handle>
  explicit Writer(const Handle& handle)
      : data_(Access::data(handle) ? Access::data(handle) : Access::data(Model())),
        lock_(data_->mutex),
        model_(data_->draft.statement) {}

  [[nodiscard]] std::string operator()(const Point& x) const {
    return point(Access::node(data_, x));
  }
  [[nodiscard]] std::string operator()(const Scalar& x) const {
    return sum_text(summands(Access::expression(data_, x)));
  }
  [[nodiscard]] std::string operator()(const Constraint& x) const {
    return relation(Access::expression(data_, x.slack()), x.is_equality());
  }

  /// With its formula, if it has a name too.
  [[nodiscard]] std::string definition(const Point& x) const {
    const int node = Access::node(data_, x);
    const detail::Node& data = model_.nodes[node];
    return data.names.empty() || data.leaf >= 0 ? point(node)
                                                : point(node) + " = " + expansion(node, 0);
  }

  [[nodiscard]] std::string function(int index) const {
    const detail::FunctionData& data = model_.functions.at(index);
    const std::string name = detail::function_name(model_, index);
    if (!data.class_name.empty()) {
      return fmt::format("{}: {}, {}", name, class_text(data.class_name, data.parameters),
                         counted(data.samples.size(), "sample"));
    }
    std::vector<Summand> terms;
    terms.reserve(data.summands.size());
    for (const auto& [member, weight] : data.summands) {
      terms.emplace_back(weight, [this, k = member] { return model_.functions[k].name; });
    }
    return data.name.empty() ? name : name + " = " + sum_text(terms);
  }

  [[nodiscard]] std::string whole() const {
    std::string text = "<Model";
    const auto list = [&](const char* verb, std::size_t count, const auto& line) {
      for (std::size_t k = 0; k < std::min(count, most_lines_shown); ++k) {
        text += fmt::format("\n  {:11}{}", k == 0 ? verb : "", line(k));
      }
      if (count > most_lines_shown) {
        text += fmt::format("\n  {:11}... and {} more", "", count - most_lines_shown);
      }
    };
    list(model_.measures.size() > 1 ? "max of min" : "maximise", model_.measures.size(),
         [&](std::size_t k) { return sum_text(summands(model_.measures[k].value)); });
    std::vector<int> named;
    for (int k = 0; k < std::ssize(model_.functions); ++k) {
      if (!model_.functions[k].name.empty()) named.push_back(k);
    }
    list("over", named.size(), [&](std::size_t k) { return function(named[k]); });
    const std::size_t rows = model_.rows.size();
    list("subject to", rows + model_.lmis.size(), [&](std::size_t k) {
      return k < rows ? relation(model_.rows[k].slack, model_.rows[k].is_equality)
                      : fmt::format("an LMI of size {}", model_.lmis[k - rows].size);
    });
    return text + ">";
  }

 private:
  [[nodiscard]] std::string point(int node, int depth = 0) const {
    const detail::Node& data = model_.nodes[node];
    if (!data.names.empty()) return detail::without_mark(data.names.front());
    if (data.leaf >= 0) return leaf(data.leaf, depth);
    return depth < deepest_nesting || node == 0 ? expansion(node, depth) : "...";
  }

  /// A gradient is known by its point. Other leaves are numbered among those of their kind.
  [[nodiscard]] std::string leaf(int index, int depth) const {
    const detail::Leaf& own = model_.leaves[index];
    for (const detail::FunctionData& function : model_.functions) {
      if (own.is_position || function.class_name.empty()) continue;
      const auto& samples = function.samples;
      const auto found = std::ranges::find(samples, own.node, &detail::SampleData::gradient);
      if (found == samples.end()) continue;
      const auto repeats =
          std::ranges::count(samples.begin(), found, found->point, &detail::SampleData::point);
      return fmt::format(
          "{}{}({}){}", function.name, function.has_values || function.convex ? "'" : "",
          point(found->point, depth + 1), repeats > 0 ? fmt::format("#{}", repeats + 1) : "");
    }
    const auto earlier = std::count_if(
        model_.leaves.begin(), model_.leaves.begin() + index, [&](const detail::Leaf& other) {
          return other.is_position == own.is_position && other.function < 0 &&
                 model_.nodes[other.node].names.empty();
        });
    return fmt::format("{}#{}", own.is_position ? "point" : "direction", earlier + 1);
  }

  /// In the leaves and the named points from which it was made.
  [[nodiscard]] std::string expansion(int node, int depth) const {
    std::map<int, detail::Tally, std::greater<>> pending;
    pending[node].add(detail::Number::one());
    std::vector<Summand> terms;
    for (const auto& [index, weight] : pending) {
      const detail::Node& data = model_.nodes[index];
      if (weight.sum.exact.is_zero()) continue;
      if (data.leaf >= 0 || (index != node && !data.names.empty())) {
        if (!std::isfinite(weight.sum.value)) return "...";
        terms.emplace(terms.begin(), weight.sum.to_rational().value_or(weight.sum.value),
                      [this, k = index, depth] { return point(k, depth); });
        continue;
      }
      for (const detail::Term& term : data.terms) {
        pending[term.index].add(weight.sum * detail::Number::of(term.weight));
      }
    }
    return sum_text(std::move(terms));
  }

  [[nodiscard]] std::string unknown(int index) const {
    const detail::Unknown& own = model_.unknowns[index];
    if (own.function >= 0) {
      const detail::FunctionData& function = model_.functions[own.function];
      return fmt::format("{}({})", function.name, point(function.samples[own.sample].point, 1));
    }
    const auto earlier = std::count_if(
        model_.unknowns.begin(), model_.unknowns.begin() + index,
        [](const detail::Unknown& other) { return other.function < 0 && other.name.empty(); });
    return own.name.empty() ? fmt::format("scalar#{}", earlier + 1) : own.name;
  }

  [[nodiscard]] std::vector<Summand> summands(const Expression& x) const {
    std::vector<Summand> terms;
    terms.reserve(x.unknowns.size() + x.products.size() + 1);
    for (const detail::Term& term : x.unknowns) {
      terms.emplace_back(term.weight, [this, k = term.index] { return unknown(k); });
    }
    for (const detail::InnerProduct& product : x.products) {
      terms.emplace_back(product.weight, [this, a = product.left, b = product.right] {
        return a == b ? fmt::format("|{}|^2", point(a))
                      : fmt::format("<{}, {}>", point(a), point(b));
      });
    }
    if (x.constant != 0) terms.emplace_back(x.constant, nullptr);
    return terms;
  }

  /// Each term stands on the side where its weight is positive, and a lone constant on the right.
  [[nodiscard]] std::string relation(const Expression& slack, bool is_equality) const {
    std::vector<Summand> small;
    std::vector<Summand> large;
    for (auto& [weight, name] : summands(slack)) {
      (weight < 0 ? small : large).emplace_back(weight * weight.sign(), std::move(name));
    }
    const bool turns = small.empty() || !small.front().second;
    const char* sign = is_equality ? "==" : turns ? ">=" : "<=";
    return fmt::format("{} {} {}", sum_text(turns ? large : small), sign,
                       sum_text(turns ? small : large));
  }

  std::shared_ptr<detail::ModelData> data_;
  std::scoped_lock<std::recursive_mutex> lock_;
  const Statement& model_;
};

template <class Type>
void bind_repr(std::string (*text)(const Type&)) {
  nb::borrow<nb::class_<Type>>(nb::type<Type>()).def("__repr__", text);
}

}  // namespace

void bind_reprs() {
  bind_repr<Point>([](const Point& x) { return "<Point " + Writer(x).definition(x) + ">"; });
  bind_repr<Scalar>([](const Scalar& x) { return "<Scalar " + Writer(x)(x) + ">"; });
  bind_repr<Constraint>(
      [](const Constraint& x) { return "<Constraint " + Writer(x.slack())(x) + ">"; });
  bind_repr<Sample>([](const Sample& x) {
    const Writer text(x.point);
    return fmt::format("<Sample at {}: gradient {}, value {}>", text(x.point), text(x.gradient),
                       text(x.value));
  });
  bind_repr<Function>(
      [](const Function& f) { return "<Function " + Writer(f).function(Access::index(f)) + ">"; });
  bind_repr<FunctionClass>([](const FunctionClass& members) {
    return "<FunctionClass " + class_text(members.name, members.parameters) + ">";
  });
  bind_repr<Model>([](const Model& model) { return Writer(model).whole(); });
  bind_repr<Method>([](const Method& method) {
    std::string text = fmt::format("<Method N={}", method.N);
    for (const auto& [key, value] : method.parameters) {
      if (!value.empty()) text += fmt::format(", {}={}", key, value);
    }
    return text + ">";
  });
}

}  // namespace tightbound::python
