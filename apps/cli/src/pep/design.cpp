#include "design.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "tightbound/pep/plot.hpp"

namespace tightbound::cli {
namespace {

using pep::NumericParameter;

/// A schedule comes first, as the search wants it.
std::vector<NumericParameter> searched_parameters(const std::vector<std::string>& keys,
                                                  const pep::Method& method) {
  const std::vector<NumericParameter>& all = method.numeric_parameters;
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &NumericParameter::name);
  std::vector<NumericParameter> chosen;
  for (const std::string& key : keys) {
    const auto found = std::ranges::find(all, key, &NumericParameter::name);
    if (found == all.end()) {
      throw std::invalid_argument(
          names.empty()
              ? "--optimize: this method has no numeric parameter"
              : fmt::format("--optimize: '{}' is no numeric parameter of the method as it "
                            "is set; choose from {}",
                            key, fmt::join(names, ", ")));
    }
    if (std::ranges::count(keys, key) > 1) {
      throw std::invalid_argument(fmt::format("--optimize: {} is given twice", key));
    }
    if (std::ranges::count(keys, found->replaces) > 0) {
      throw std::invalid_argument(fmt::format(
          "--optimize: {} takes the place of {}; give one of them", key, found->replaces));
    }
    chosen.insert(found->is_schedule ? chosen.begin() : chosen.end(), *found);
  }
  return chosen;
}

void apply_bounds(const DesignRequest& request, NumericParameter& parameter) {
  for (const auto& [key, bound] : request.lower) {
    if (key.empty() || key == parameter.name) parameter.lower = std::max(parameter.lower, bound);
  }
  for (const auto& [key, bound] : request.upper) {
    if (key.empty() || key == parameter.name) parameter.upper = std::min(parameter.upper, bound);
  }
  if (parameter.lower > parameter.upper) {
    throw std::invalid_argument(
        fmt::format("--lower and --upper leave no room: {} would be at least {} and at most {}",
                    parameter.name, parameter.lower, parameter.upper));
  }
  for (double& value : parameter.values)
    value = std::clamp(value, parameter.lower, parameter.upper);
}

/// If there are fewer numbers than the parameters have, the first parameter is the shorter for it.
std::vector<NumericParameter> with_values(std::vector<NumericParameter> parameters,
                                          const std::vector<double>& numbers) {
  auto end = numbers.end();
  for (std::size_t k = parameters.size(); k-- > 0;) {
    const auto first = k == 0 ? numbers.begin() : end - std::ssize(parameters[k].values);
    parameters[k].values.assign(first, end);
    end = first;
  }
  return parameters;
}

std::vector<Change> changes_of(const std::vector<NumericParameter>& parameters) {
  std::vector<Change> changes;
  changes.reserve(parameters.size());
  for (const NumericParameter& parameter : parameters) {
    changes.push_back({parameter.name, numbers_text(parameter.values), parameter.replaces});
  }
  return changes;
}

}  // namespace

void check_design_flags(const DesignRequest& request) {
  if (request.keys.empty() && (request.seed >= 0 || request.starts > 0 || !request.lower.empty() ||
                               !request.upper.empty())) {
    throw std::invalid_argument("--lower, --upper, --starts and --seed need --optimize");
  }
  for (const auto* bounds : {&request.lower, &request.upper}) {
    for (const auto& [key, bound] : *bounds) {
      if (key.empty() || std::ranges::count(request.keys, key) > 0) continue;
      throw std::invalid_argument(fmt::format("{} has a bound, but --optimize lacks it", key));
    }
  }
}

std::string numbers_text(const std::vector<double>& numbers) {
  constexpr std::size_t short_text = 14;
  std::string text;
  for (const double number : numbers) {
    std::string shortest = fmt::format("{}", number);
    if (shortest.size() > short_text) {
      const std::string fraction = pep::Rational(number).to_string();
      if (fraction.size() < short_text) shortest = fraction;
    }
    text += (text.empty() ? "" : ",") + shortest;
  }
  return text;
}

std::string detail_line(const std::string& label, const std::string& text) {
  constexpr std::size_t indent = 16;
  constexpr std::size_t width = 80;
  std::string done;
  std::string line = fmt::format("  {:<{}}", label, indent - 3);
  for (const std::string& word : split(text, ',')) {
    if (line.size() > indent && line.size() + 2 + word.size() > width) {
      done += line + '\n';
      line.assign(indent - 1, ' ');
    }
    line += ' ' + word + ',';
  }
  line.back() = '\n';
  return done + line;
}

DesignedMethod design_method(const DesignRequest& request, const PepFamily& family,
                             const pep::Method& start, const pep::Options& options,
                             const ProgressLine& progress) {
  // Not in braces: if an initialiser throws there, GCC 12 destroys the method's model twice.
  DesignedMethod designed;
  designed.start = searched_parameters(request.keys, start);
  std::vector<double> numbers;
  std::vector<double> lower;
  std::vector<double> upper;
  for (NumericParameter& parameter : designed.start) {
    apply_bounds(request, parameter);
    numbers.insert(numbers.end(), parameter.values.begin(), parameter.values.end());
    lower.resize(numbers.size(), parameter.lower);
    upper.resize(numbers.size(), parameter.upper);
  }
  const auto steps = [&](std::size_t count) {
    return start.N - static_cast<int>(numbers.size() - count);
  };
  const auto build = [&](const std::vector<double>& trial) {
    return family.build(steps(trial.size()), changes_of(with_values(designed.start, trial))).model;
  };
  std::string line;
  const auto show = [&](const pep::SearchProgress& now) {
    const int N = steps(now.length);
    line = fmt::format("N={}  start {}{}  best {}  {:.1f} s", start.N, now.starts,
                       N == start.N ? "" : fmt::format(", with {} steps", N),
                       now.best ? fmt::format("{:.6e}", *now.best) : "-", now.seconds);
    progress.update(line);
    return true;
  };
  pep::Options solver = options;
  solver.poll = [&](std::string_view phase) { return options.poll(line.empty() ? phase : line); };
  const bool has_schedule =
      std::ranges::count_if(designed.start, &NumericParameter::is_schedule) == 1;
  designed.design = pep::optimize(build, numbers, lower, upper,
                                  {.solver = solver,
                                   .seed = static_cast<std::uint64_t>(std::max(request.seed, 0)),
                                   .starts = request.starts,
                                   .schedule = has_schedule ? start.N : 0,
                                   .callback = show});
  designed.found = with_values(designed.start, designed.design.parameters);
  designed.changes = changes_of(designed.found);
  designed.method = family.build(start.N, designed.changes);
  return designed;
}

void report_design(const DesignedMethod& designed, const PepFamily& family, JobReport& report) {
  const pep::Design& design = designed.design;
  Object optimized;
  for (const NumericParameter& parameter : designed.found) {
    optimized.fields.push_back({parameter.name, parameter.values});
    report.details += detail_line(parameter.name, numbers_text(parameter.values));
  }
  if (design.runs_away) {
    report.notes.emplace_back(
        "the worst case keeps falling as a parameter grows, so there may be no best method; bound "
        "it with --upper or --lower");
  }
  const std::string command = family.command(designed.method.N, designed.changes);
  report.record.insert(report.record.end(), {{"optimized", std::move(optimized)},
                                             {"start_value", design.start_value},
                                             {"search", "local"},
                                             {"starts", design.starts},
                                             {"command", command}});
  report.details += fmt::format(
      "  search        local, from {} start{}: a better method may exist\n  reproduce     {}\n",
      design.starts, design.starts == 1 ? "" : "s", command);
}

std::string plot_design(const DesignedMethod& designed, const std::string& title) {
  std::vector<pep::Panel> panels;
  for (std::size_t k = 0; k < designed.found.size(); ++k) {
    const NumericParameter& found = designed.found[k];
    const bool is_list = found.values.size() > 1;
    pep::Vector places(found.values.size());
    std::iota(places.begin(), places.end(), 0);
    using Style = pep::Series::Style;
    panels.push_back(
        {"",
         found.is_schedule ? "step k" : "entry",
         found.name,
         {{"found", places, found.values, is_list ? Style::line_and_markers : Style::markers},
          {"start", places, designed.start[k].values, is_list ? Style::dashed : Style::markers}}});
  }
  return pep::to_svg(panels, title);
}

}  // namespace tightbound::cli
