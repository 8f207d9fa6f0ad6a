#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "cli/solving.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace {

using namespace tightbound;

/// The solver works on SDPA's (D), so its improving ray shows that (P) is infeasible.
std::string_view sdpa_status(sdp::Status status) {
  if (status == sdp::Status::unbounded) return "primal_infeasible";
  if (status == sdp::Status::infeasible) return "dual_infeasible";
  return sdp::to_string(status);
}

void print_result(const sdp::Result& result, cli::Format format) {
  const bool is_ray =
      result.status == sdp::Status::unbounded || result.status == sdp::Status::infeasible;
  const auto unless_ray = [&](double value) {
    return is_ray ? std::nullopt : std::optional(value);
  };
  cli::Record record{{"status", sdpa_status(result.status)},
                     {"primal_value", unless_ray(result.dual_value)},
                     {"dual_value", unless_ray(result.primal_value)},
                     {"dimacs", std::vector(result.dimacs.begin(), result.dimacs.end())},
                     {"iterations", result.iterations},
                     {"seconds", result.seconds},
                     {"reason", result.reason.empty() ? cli::Value() : result.reason}};
  if (format == cli::Format::table) {
    double largest = 0;
    for (const double error : result.dimacs) largest = std::max(std::abs(error), largest);
    record.push_back({"error", largest});
  }
  cli::Printer(format, {{"status", -17},
                        {"primal_value", 17, "{:.10g}", "primal value"},
                        {"dual_value", 17, "{:.10g}", "dual value"},
                        {"error", 12, "{:.1e}", "DIMACS error"},
                        {"iterations", 10},
                        {"seconds", 8, "{:.2f}"}})
      .print(record);
  if (!result.reason.empty()) cli::message(result.reason);
}

int solve_file(const std::string& path, const std::string& solution_path, sdp::Options options,
               const cli::Command& command) {
  std::error_code ignored;
  if (std::filesystem::equivalent(path, solution_path, ignored)) {
    throw std::invalid_argument("--solution would overwrite the problem: name another file");
  }
  sdp::SdpaFile file;
  const auto stop = cli::prepare(options, command.verbosity(), [&] {
    file = path == "-" ? sdp::read_sdpa_file(std::cin, options.max_memory)
                       : sdp::read_sdpa_file(path, options.max_memory);
  });
  if (stop) {
    sdp::Result unread{.status = *stop, .primal_value = NAN, .dual_value = NAN};
    unread.dimacs.fill(NAN);
    unread.reason = "stopped while the file was read";
    print_result(unread, command.format());
    return cli::exit_inconclusive;
  }
  const sdp::Result result = cli::solve(file.problem, options, command.verbosity());
  print_result(result, command.format());
  if (!solution_path.empty()) {
    cli::write_file(solution_path,
                    [&](std::ostream& out) { sdp::write_csdp_solution(file, result, out); });
  }
  return cli::exit_code(result.status);
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("sdp-solve",
                       "Solves a semidefinite program in SDPA's sparse format:\n"
                       "  (P) min c'x      with  x1 F1 + ... + xm Fm - F0 PSD\n"
                       "  (D) max tr(F0 Y) with  tr(Fi Y) = ci, Y PSD",
                       "sdp-solve problem.dat-s\n"
                       "sdp-solve problem.dat-s.gz --json --solution problem.sol\n"
                       "xzcat problem.dat-s.xz | sdp-solve - --time-limit 60 -v");
  std::string path;
  std::string solution_path;
  sdp::Options options;
  command.positional("FILE", path, "The problem, plain or gzipped; - is stdin");
  command.output_file("--solution", solution_path,
                      "Write the solution, or the ray, in CSDP's format");
  cli::add_solve_flags(command, options);

  return command.run(argc, argv, [&] {
    try {
      return solve_file(path, solution_path, options, command);
    } catch (const sdp::TooLarge& error) {
      throw std::runtime_error(error.what() + std::string("; raise --max-memory"));
    }
  });
}
