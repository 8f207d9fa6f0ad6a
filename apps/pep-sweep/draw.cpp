#include "draw.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <random>
#include <vector>

#include "cli/command.hpp"

namespace tightbound::sweep {
namespace {

using cli::split;
using pep::Rational;
using Symbols = std::map<std::string, Rational>;

/// The standard's distributions differ between libraries, but its generator does not.
class Dice {
 public:
  explicit Dice(std::seed_seq&& seeds) : generator_(seeds) {}

  /// In (0, 1).
  double uniform() { return (static_cast<double>(generator_()) + 0.5) * 0x1p-32; }
  bool one_in(unsigned count) { return generator_() % count == 0; }
  template <class Item>
  Item pick(const std::vector<Item>& items) {
    return items[generator_() % items.size()];
  }
  /// A decimal of three digits, with a uniform logarithm.
  Rational between(double low, double high) {
    return Rational::parse(fmt::format("{:.3g}", low * std::pow(high / low, uniform())));
  }
  Rational fraction() { return Rational(1 + static_cast<long>(generator_() % 99), 100); }
  Rational scale() { return one_in(4) ? 1 : between(1e-6, 1e6); }
  /// A step at one of its limits, just to either side of it, or anywhere up to half as much again.
  Rational step(const std::vector<Rational>& limits) {
    const Rational limit = pick(limits);
    const Rational offset = Rational::parse(fmt::format("1e-{}", 1 + generator_() % 6));
    const Rational anywhere = fraction() * Rational(3, 2);
    return limit * pick<Rational>({1, 1 - offset, 1 + offset, anywhere, anywhere});
  }

 private:
  std::mt19937 generator_;
};

/// What the table of subjects writes its parameters in.
Symbols draw_symbols(Dice& dice) {
  Symbols s;
  s["L"] = dice.scale();                                     // of curvatures
  s["R"] = dice.scale();                                     // of lengths
  s["q"] = dice.between(dice.one_in(2) ? 1e-9 : 1e-2, 0.9);  // mu/L
  s["z"] = dice.one_in(8) ? 0 : s["q"];                      // the same, or zero
  s["g"] = 1 + s["q"];
  s["h1"] = dice.step({1});  // steps, by their limit
  s["h2"] = dice.step({1, 2, 2, 2 / s["g"]});
  s["s"] = std::min(s["h1"], 1 / s["h1"]);  // a step of at most 1
  s["u"] = dice.fraction();
  s["e"] = dice.one_in(8) ? 0 : dice.between(1e-3, 0.95);  // a relative error
  s["v"] = dice.between(1e-2, 1e2);                        // ratios without a limit
  s["w"] = dice.between(1e-2, 1e2);
  return s;
}

/// The chance of an N above n falls as a power of n, since the cost of a solve grows as one.
int draw_size(Dice& dice, Growth growth, int largest_N) {
  if (largest_N > usual_largest_size && growth <= Growth::wide && dice.one_in(2)) {
    return static_cast<int>(dice.between(usual_largest_size, largest_N).to_double());
  }
  constexpr std::pair<double, double> power_and_cap[] = {
      {1.7, usual_largest_size}, {2.3, usual_largest_size}, {2.8, 20}, {3, 8}, {3, 3}};
  const auto [power, cap] = power_and_cap[static_cast<int>(growth)];
  return static_cast<int>(std::min(cap, 4 * std::pow(dice.uniform(), -1 / power) - 3));
}

Rational product(const std::string& formula, const Symbols& symbols) {
  const std::size_t sign = formula.find_last_of("*/");
  if (sign == std::string::npos) {
    return symbols.contains(formula) ? symbols.at(formula) : Rational::parse(formula);
  }
  const Rational left = product(formula.substr(0, sign), symbols);
  const Rational right = product(formula.substr(sign + 1), symbols);
  return formula[sign] == '*' ? left * right : left / right;
}

/// A word stands for itself. Anything else is a list of products.
std::string evaluate(const std::string& formula, const Symbols& symbols) {
  if (formula.size() > 1 && std::ranges::all_of(formula, [](char c) { return std::islower(c); })) {
    return formula;
  }
  std::string list;
  for (const std::string& item : split(formula, ',')) {
    list += (list.empty() ? "" : ",") + product(item, symbols).to_string();
  }
  return list;
}

}  // namespace

double Parameters::operator[](const std::string& key) const {
  return Rational::parse(texts.at(key)).to_double();
}

pep::Method Request::build() const {
  const auto& [N, texts] = parameters;
  const auto number = [this](const char* key) -> std::optional<Rational> {
    if (!parameters.texts.contains(key)) return std::nullopt;
    return Rational::parse(parameters.texts.at(key));
  };
  if (method == "pep-nolips") {
    using enum pep::NoLipsSettings::Metric;
    return pep::nolips({.N = N,
                        .L = number("L").value_or(1),
                        .step = number("step"),
                        .metric = texts.contains("metric") ? divergence : value,
                        .constrained = texts.contains("constrained"),
                        .orthogonal = texts.contains("orthogonal")});
  }
  if (method == "pep-iga") {
    using enum pep::IgaSettings::Class;
    return pep::iga({.N = N,
                     .function_class = texts.contains("class") ? relative : smooth,
                     .L = number("L").value_or(1),
                     .sigma = number("sigma").value_or(1),
                     .step = number("step"),
                     .t0 = number("t0").value_or(1),
                     .t = std::vector(texts.count("t"), number("t").value_or(1)),
                     .constrained = texts.contains("constrained")});
  }
  std::vector<std::string> settings;
  settings.reserve(texts.size());
  for (const auto& [key, text] : texts) settings.push_back(fmt::format("{}={}", key, text));
  return pep::build_method(method, N, settings);
}

std::string Request::command() const {
  const bool is_program = method.starts_with("pep-");
  std::string line = fmt::format("{}{} -N {}", is_program ? "" : "pep-run ", method, parameters.N);
  for (const auto& [key, text] : parameters.texts) {
    line += !is_program      ? fmt::format(" --set {}={}", key, text)
            : text == "true" ? fmt::format(" --{}", key)
                             : fmt::format(" --{} {}", key, text);
  }
  return fmt::format("{} --tol {:g}{} --threads 1", line, tolerance,
                     all_constraints ? " --all-constraints" : "");
}

Run draw_run(std::uint32_t seed, std::uint32_t index, int largest_N) {
  const Subject& subject = subjects()[index % subjects().size()];
  Dice dice({seed, index});
  const Symbols symbols = draw_symbols(dice);
  Symbols unit_symbols = symbols;
  unit_symbols["L"] = unit_symbols["R"] = 1;

  Request request{subject.method};
  request.tolerance = dice.pick<double>({1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-8, 1e-8, 1e-9});
  if (request.method.starts_with("pep-") || pep::method_info(request.method).default_N) {
    request.parameters.N = draw_size(dice, subject.growth, largest_N);
  }
  Run run{&subject, request, request, product(subject.unit, symbols).to_double()};
  for (const std::string& setting : split(subject.parameters, ' ')) {
    const std::vector<std::string> sides = split(setting, '=');
    const std::string formula = dice.pick(split(sides.back(), '|'));
    if (formula.empty()) continue;
    run.request.parameters.texts[sides.front()] = evaluate(formula, symbols);
    run.rescaled.parameters.texts[sides.front()] = evaluate(formula, unit_symbols);
  }
  return run;
}

}  // namespace tightbound::sweep
