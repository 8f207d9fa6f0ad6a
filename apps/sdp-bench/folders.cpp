#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>
#include <stdexcept>

#include "bench.hpp"
#include "cli/progress.hpp"

namespace tightbound::bench {
namespace {

namespace fs = std::filesystem;

/// Below this many seconds of the first peer, a time is mostly that of starting a process.
constexpr double least_telling_time = 0.2;

std::vector<fs::path> list_problems(const std::vector<std::string>& paths) {
  std::vector<fs::path> problems;
  for (const std::string& path : paths) {
    if (!fs::exists(path)) throw std::invalid_argument("there is no file or folder " + path);
    if (!fs::is_directory(path)) {
      problems.emplace_back(path);
      continue;
    }
    const auto before = std::ssize(problems);
    for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
      if (const std::string name = entry.path();
          name.ends_with(".dat-s") || name.ends_with(".dat-s.gz"))
        problems.push_back(entry.path());
    }
    if (std::ssize(problems) == before) throw std::invalid_argument(path + " has no .dat-s file");
    std::sort(problems.begin() + before, problems.end());
  }
  return problems;
}

/// We run on all threads. A peer is tried on 1, 2, 4, ... and all, and keeps its fastest run.
Run best_run(const Solver& solver, const fs::path& problem, const Settings& settings) {
  std::vector<int> counts{settings.threads};
  for (int count = 1; solver.kind != Solver::Kind::ours && count < settings.threads; count *= 2) {
    counts.push_back(count);
  }
  Run best{.seconds = std::numeric_limits<double>::infinity()};
  for (const int threads : counts) {
    for (int repeat = 0; repeat < settings.repeats; ++repeat) {
      // A run that is slower than the best so far cannot matter.
      const bool can_cut = !settings.is_cpu_time && solver.kind != Solver::Kind::clarabel;
      Run run =
          solver.run(problem, threads,
                     can_cut ? std::min(settings.time_limit, best.seconds) : settings.time_limit);
      if (settings.is_cpu_time) run.seconds = run.cpu_seconds;
      if (run.seconds < best.seconds && (best.status.empty() || run.status != "limit")) best = run;
    }
  }
  return best;
}

struct Row {
  std::string problem;
  std::vector<Run> runs;  // ours first

  [[nodiscard]] std::optional<double> ratio_to_faster_peer() const {
    if (runs.size() == 1) return std::nullopt;
    const auto faster = std::ranges::min_element(runs.begin() + 1, runs.end(), {}, &Run::seconds);
    return runs[0].seconds / faster->seconds;
  }
};

std::vector<cli::Column> problem_columns(const std::vector<Solver>& solvers, int name_width) {
  std::vector<cli::Column> columns{{"problem", -name_width}};
  for (const Solver& solver : solvers) {
    columns.push_back({solver.name + "_seconds", 12, "{:.3f}", solver.name + " s"});
    columns.push_back({solver.name + "_status", -17, "", "status"});
  }
  columns.push_back({"ratio", 18, "{:.2f}", "ours / faster peer"});
  return columns;
}

cli::Record problem_record(const Row& row, const std::vector<Solver>& solvers) {
  cli::Record record{{"problem", row.problem}};
  for (std::size_t k = 0; k < solvers.size(); ++k) {
    const Run& run = row.runs[k];
    record.push_back({solvers[k].name + "_seconds", run.seconds});
    record.push_back({solvers[k].name + "_threads", run.threads});
    record.push_back({solvers[k].name + "_status", run.status});
    record.push_back({solvers[k].name + "_value", run.value});
  }
  record.push_back({"ratio", row.ratio_to_faster_peer()});
  return record;
}

std::string summarize(std::vector<Row> rows, const std::vector<Solver>& solvers) {
  std::string text;
  for (std::size_t k = 0; k < solvers.size(); ++k) {
    const auto concluded = std::ranges::count_if(rows, [&](const Row& row) {
      return row.runs[k].status == "optimal" || row.runs[k].status.ends_with("_infeasible");
    });
    text += fmt::format("- {} reports a conclusive status on {} of {} problems.\n", solvers[k].name,
                        concluded, rows.size());
  }
  if (solvers.size() == 1)
    return text + "- No peer is installed: add coinor-csdp, sdpa or clarabel.\n";

  std::erase_if(rows, [](const Row& row) { return row.runs[1].seconds < least_telling_time; });
  text += fmt::format("- {} takes at least {} s on {} problems.\n", solvers[1].name,
                      least_telling_time, rows.size());
  if (rows.empty()) return text;
  for (std::size_t k = 1; k < solvers.size(); ++k) {
    double logs = 0;
    for (const Row& row : rows) logs += std::log(row.runs[k].seconds / row.runs[0].seconds);
    text += fmt::format("- On those, {} takes {:.2f} times our time (geometric mean).\n",
                        solvers[k].name, std::exp(logs / static_cast<double>(rows.size())));
  }
  const Row& worst = *std::ranges::max_element(rows, {}, &Row::ratio_to_faster_peer);
  double logs = 0;
  for (const Row& row : rows) logs += std::log(*row.ratio_to_faster_peer());
  return text + fmt::format(
                    "- On those, we take {:.2f} times the fastest peer's time (geometric mean), "
                    "and at most {:.2f} times ({}).\n",
                    std::exp(logs / static_cast<double>(rows.size())),
                    *worst.ratio_to_faster_peer(), worst.problem);
}

}  // namespace

void time_problems(const std::vector<std::string>& paths, const Settings& settings) {
  const std::vector<fs::path> problems = list_problems(paths);
  std::vector<Solver> solvers = find_solvers();
  for (const std::string& peer : settings.peers) {
    if (std::ranges::count(solvers, peer, &Solver::name) == 0) {
      throw std::invalid_argument("the peer " + peer + " is not installed");
    }
  }
  std::erase_if(solvers, [&](const Solver& solver) {
    return solver.kind != Solver::Kind::ours && !settings.peers.empty() &&
           std::ranges::count(settings.peers, solver.name) == 0;
  });
  std::size_t name_width = 7;
  for (const fs::path& problem : problems) {
    name_width = std::max(name_width, problem.stem().string().size());
  }

  Report report(settings, problem_columns(solvers, static_cast<int>(name_width)));
  std::vector<Row> rows;
  for (const fs::path& problem : problems) {
    Row row{problem.stem().string(), {}};
    for (const Solver& solver : solvers) row.runs.push_back(best_run(solver, problem, settings));
    if (cli::interrupted()) break;
    report.print(problem_record(row, solvers));
    rows.push_back(row);
  }
  if (settings.format == cli::Format::table) cli::print("\n" + summarize(rows, solvers));
}

}  // namespace tightbound::bench
