// A derivative is that of the program's answer in one setting: a default such as gamma = 1/L
// follows the parameters that it depends on.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "design.hpp"

namespace tightbound::cli {
namespace {

/// Each parameter is moved from the value that it has once those before it have moved.
pep::Model moved_model(const PepFamily& family, const pep::Method& method,
                       const std::vector<pep::NumericParameter>& parameters,
                       std::vector<Change> changes, const std::vector<double>& numbers) {
  std::optional<pep::Method> moved;
  auto number = numbers.begin();
  for (const pep::NumericParameter& parameter : parameters) {
    const auto first = std::exchange(number, number + std::ssize(parameter.values));
    if (std::equal(first, number, parameter.values.begin())) continue;
    std::vector<double> values(first, number);
    if (moved) {
      const auto now = std::ranges::find(moved->numeric_parameters, parameter.name,
                                         &pep::NumericParameter::name);
      for (std::size_t k = 0; now != moved->numeric_parameters.end() && k < values.size(); ++k) {
        values[k] += now->values[k] - parameter.values[k];
      }
    }
    changes.push_back({parameter.name, numbers_text(values), parameter.replaces});
    moved = family.build(method.N, changes);
  }
  return moved ? moved->model : method.model;
}

std::string derivative_text(double derivative) {
  return std::isnan(derivative)   ? "-"
         : std::isinf(derivative) ? "unbounded"
                                  : fmt::format("{:.6g}", derivative);
}

}  // namespace

void report_derivatives(const PepFamily& family, const pep::Method& method,
                        const std::vector<Change>& changes, bool is_solved,
                        const pep::Options& options, JobReport& report) {
  std::vector<pep::NumericParameter> parameters = method.numeric_parameters;
  std::erase_if(parameters, [](const pep::NumericParameter& p) { return !p.is_used; });
  std::vector<double> at;
  for (const auto& parameter : parameters) {
    at.insert(at.end(), parameter.values.begin(), parameter.values.end());
  }
  const auto build = [&](const std::vector<double>& numbers) {
    return moved_model(family, method, parameters, changes, numbers);
  };
  pep::Derivatives found;
  if (is_solved && !at.empty()) found = pep::derivatives(build, at, options);
  found.resize(at.size(), NAN);

  Object derivatives;
  std::vector<Record> kinks;
  std::string kink_lines;
  int place = 0;
  for (const pep::NumericParameter& parameter : parameters) {
    std::vector<double> values;
    std::vector<std::string> texts;
    for (int k = 0; k < std::ssize(parameter.values); ++k, ++place) {
      values.push_back(found[place]);
      texts.push_back(derivative_text(found[place]));
      if (!std::ranges::binary_search(found.kinks, place)) continue;
      kinks.push_back({{"parameter", parameter.name},
                       {"index", k},
                       {"left", found.left[place]},
                       {"right", found.right[place]}});
      kink_lines +=
          fmt::format("  kink          in {}{}: {} on the left, {} on the right\n", parameter.name,
                      parameter.values.size() > 1 ? fmt::format("[{}]", k) : "",
                      derivative_text(found.left[place]), derivative_text(found.right[place]));
    }
    derivatives.fields.push_back({parameter.name, std::move(values)});
    if (is_solved) {
      report.details +=
          detail_line("d/d " + parameter.name, fmt::format("{}", fmt::join(texts, ",")));
    }
  }
  report.details += kink_lines;
  if (!is_solved) {
    report.notes.emplace_back("no derivatives: they need an optimal status");
  } else if (at.empty()) {
    report.notes.emplace_back("no derivatives: this method has no numeric parameter");
  } else if (std::ranges::any_of(found, [](double d) { return std::isnan(d); })) {
    const std::string& reason = found.result.reason;
    report.failures.push_back(
        "some derivatives are missing: " +
        (reason.empty() ? "no model beside this one could be solved" : reason));
  }
  if (!kinks.empty()) {
    report.notes.emplace_back(
        "the worst case has a kink here: a derivative there is the mean of the sides that are "
        "finite");
  }
  report.record.push_back({"derivatives", std::move(derivatives)});
  report.record.push_back({"kinks", std::move(kinks)});
}

}  // namespace tightbound::cli
