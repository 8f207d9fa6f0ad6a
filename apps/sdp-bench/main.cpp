#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <variant>

#include "bench.hpp"
#include "cli/command.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::bench {

Report::Report(const Settings& settings, const std::vector<cli::Column>& columns)
    : printer_(settings.format, columns) {
  if (!settings.markdown) return;
  markdown_columns_ = columns;
  std::string headings = "|";
  std::string rule = "|";
  for (const cli::Column& column : columns) {
    headings += " " + (column.heading.empty() ? column.key : column.heading) + " |";
    rule += column.width < 0 ? "---|" : "---:|";
  }
  cli::print(headings + "\n" + rule + "\n");
}

void Report::print(const cli::Record& record) {
  if (markdown_columns_.empty()) {
    printer_.print(record);
    return;
  }
  std::string row = "|";
  for (const cli::Column& column : markdown_columns_) {
    std::string cell = "-";
    for (const auto& [key, value] : record) {
      if (key != column.key) continue;
      if (const auto* text = std::get_if<std::string>(&value.data)) cell = *text;
      if (const auto* count = std::get_if<std::int64_t>(&value.data)) cell = std::to_string(*count);
      if (const auto* number = std::get_if<double>(&value.data)) {
        cell = fmt::format(fmt::runtime(column.number), *number);
      }
    }
    row += " " + cell + " |";
  }
  cli::print(row + "\n");
}

}  // namespace tightbound::bench

int main(int argc, char** argv) {
  using namespace tightbound;
  cli::Command command("sdp-bench",
                       "Times the solver's kernels beside dgemm or, given SDPA files, sdp-solve\n"
                       "beside the peers that are installed (csdp, sdpa, and Clarabel in python3).",
                       "sdp-bench\n"
                       "sdp-bench sdplib/ --markdown\n"
                       "sdp-bench theta1.dat-s theta2.dat-s --repeat 3 --json");
  std::vector<std::string> paths;
  bench::Settings settings;
  {
    const sdp::detail::Runtime all_cores({});
    settings.threads = sdp::detail::thread_count();
  }
  command.positionals("PATH", paths, "SDPA files, or folders of .dat-s files");
  command.flag("--markdown", settings.markdown, "Print the table as Markdown");
  bool chains = false;
  command.flag("--chains", chains, "Time chains of 5,000 and 50,000 small blocks");
  command.flag("--cpu", settings.is_cpu_time, "Time files by the processor, not by the clock");
  command.option(
      "--peers", "NAMES",
      [&](const std::string& text) {
        std::ranges::copy(cli::split(text, ','), std::back_inserter(settings.peers));
        std::erase(settings.peers, "");
      },
      "Run only these peers, such as sdpa,clarabel");
  command.option("--threads", "COUNT", cli::whole_number(settings.threads, 1, 1024),
                 "Our threads, and the most that a peer is tried with (default: all cores)");
  command.option("--repeat", "COUNT", cli::whole_number(settings.repeats, 1, 1000),
                 "Keep the fastest of this many runs (default 1)");
  command.option("--time-limit", "SECONDS", cli::positive_number(settings.time_limit),
                 "Stop any one process after this time (default 600)");

  return command.run(argc, argv, [&] {
    settings.format = command.format();
    if (settings.markdown && settings.format != cli::Format::table) {
      throw std::invalid_argument("--markdown excludes --json and --csv");
    }
    if (chains && !paths.empty()) throw std::invalid_argument("--chains takes no files");
    if (chains) {
      bench::time_chains(settings);
    } else if (paths.empty()) {
      bench::time_kernels(settings);
    } else {
      bench::time_problems(paths, settings);
    }
    return cli::interrupted() ? cli::exit_inconclusive : cli::exit_conclusive;
  });
}
