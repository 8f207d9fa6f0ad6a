#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>
#include <stdexcept>

#include "cli/pep.hpp"
#include "cli/solving.hpp"
#include "design.hpp"
#include "schedule.hpp"
#include "tightbound/pep/plot.hpp"

namespace tightbound::cli {
namespace {

/// Refuses what would otherwise fail, or lose a file, only after the work is done.
void check_outputs(const PepRequest& request, Format format) {
  if ((request.proof || request.potential) && format == Format::csv) {
    throw std::invalid_argument(fmt::format("{} does not fit in --csv; use --json or --latex FILE",
                                            request.proof ? "--proof" : "--potential"));
  }
  const auto extension = std::filesystem::path(request.plot).extension();
  if (!extension.empty() && extension != ".svg" && extension != ".SVG") {
    throw std::invalid_argument("--plot writes SVG, so the name must end in .svg: " + request.plot);
  }
  std::set<std::filesystem::path> seen;
  for (const std::string& path : {request.latex, request.certificate, request.worst_case,
                                  request.export_sdpa, request.plot}) {
    if (path.empty() || is_stream(path)) continue;
    if (!seen.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(path))).second) {
      throw std::invalid_argument("two flags would write '" + path + "'; give each its own file");
    }
    if (path == request.plot) continue;
    for (const int N : request.sizes) check_writable(path_for(request, path, N));
  }
}

std::vector<Column> columns(const PepRequest& request, const PepFamily& family) {
  std::vector<Column> columns{{"N", 4},
                              {"status", -11},
                              {"digits", 15, "", "value"},
                              {"theory", 15, "{:#.9g}"},
                              {"distance", 8, "{:.1e}", "rel.error"},
                              {"max_violation", 8, "{:.1e}", "violation"},
                              {"seconds", 7, "{:.2f}"}};
  const bool designs = !request.design.keys.empty();
  if (designs) {  // a closed form is seldom of the method found
    columns.erase(columns.begin() + 3, columns.begin() + 5);
    columns.insert(columns.begin() + 3, {"start_value", 15, "{:#.7g}", "start"});
  }
  if (!request.worst_case.empty() ||
      (!request.plot.empty() && request.sizes.size() <= 1 && !designs)) {
    columns.push_back({"dimension", 3});
    if (family.replay) columns.push_back({"replayed_value", 10, "{:#.6g}", "replayed"});
  }
  return columns;
}

/// For people: the distance to a tight closed form, and a sign on one that is only a bound.
Record for_table(const JobReport& report) {
  Record record = report.record;
  record.push_back({"digits", report.digits});
  if (report.theory && !report.tight) {
    record.insert(record.begin(), {"theory", fmt::format("<= {:#.6g}", *report.theory)});
  } else if (report.theory && report.optimal_value) {
    record.push_back({"distance", std::abs(*report.optimal_value / *report.theory - 1)});
  }
  return record;
}

/// The rows of a run, for the plot of the rate.
struct Rates {
  std::vector<int> N;
  pep::Vector values;
  pep::Vector theory;
  bool tight = true;

  void add(const JobReport& report) {
    const auto place = std::ranges::upper_bound(N, report.N) - N.begin();
    N.insert(N.begin() + place, report.N);
    values.insert(values.begin() + place, report.optimal_value.value_or(NAN));
    theory.insert(theory.begin() + place, report.theory.value_or(NAN));
    tight = tight && (report.tight || !report.theory);
  }

  /// Returns false if there is nothing to draw.
  [[nodiscard]] bool plot(const std::string& path, const std::string& title) const {
    const auto has_number = [](const pep::Vector& numbers) {
      return std::ranges::any_of(numbers, [](double number) { return std::isfinite(number); });
    };
    if (!has_number(values)) return false;
    write_file(path, pep::plot_rate(N, values, theory, title, tight));
    return true;
  }
};

}  // namespace

int run_peps(const Command& command, const PepRequest& request, const PepFamily& family) {
  const Format format = command.format();
  const std::vector<int>& sizes = request.sizes;
  check_outputs(request, format);
  check_design_flags(request.design);
  // A setting that fails only for a large N is refused before the first row.
  if (sdp::Options options = request.solver; sizes.size() > 1) {
    prepare(options, command.verbosity(), [&] { family.build(std::ranges::max(sizes), {}); });
  }

  Printer printer(format, columns(request, family));
  Rates rates;
  std::set<std::string> notes_shown;
  bool failed = false;
  const auto job = [&](std::size_t i, const Share& share) {
    const auto N = sizes.empty() ? std::nullopt : std::optional(sizes[i]);
    return run_job(request, family, N, share, command.verbosity());
  };
  const auto deliver = [&](const JobReport& report) {
    printer.print(format == Format::table ? for_table(report) : report.record);
    if (format == Format::table && !report.details.empty()) print(report.details);
    if (format == Format::table && !report.proof.empty()) {
      print("\n" + report.proof + (rates.N.size() + 1 < sizes.size() ? "\n" : ""));
      printer.restart_table();
    }
    for (const std::string& note : report.notes) {
      if (command.verbosity() != Verbosity::quiet && notes_shown.insert(note).second) {
        message("note: " + note);
      }
    }
    for (const std::string& failure : report.failures) {
      message(fmt::format("N = {}: {}", report.N, failure));
      failed = true;
    }
    rates.add(report);
  };
  const std::size_t memory = request.solver.max_memory;
  try {
    run_in_order(sizes, request.solver.threads, memory > 0 ? memory : sdp::default_memory_limit(),
                 job, deliver);
  } catch (const sdp::TooLarge& error) {
    throw std::runtime_error(
        fmt::format("{}; {}take a smaller N or raise --max-memory", error.what(),
                    request.all_constraints ? "leave out --all-constraints, " : ""));
  }

  if (rates.N.size() < sizes.size()) {
    message(fmt::format("interrupted after {} of {} rows", rates.N.size(), sizes.size()));
    failed = true;
  }
  if (sizes.size() > 1 && !request.plot.empty() && !interrupted() &&
      !rates.plot(request.plot, "The worst case of " + family.title)) {
    message("no plot: no row has a finite worst case");
    failed = true;
  }
  return failed ? exit_inconclusive : exit_conclusive;
}

}  // namespace tightbound::cli
