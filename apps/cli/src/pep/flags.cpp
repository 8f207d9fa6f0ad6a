#include <fmt/format.h>

#include "cli/pep.hpp"
#include "cli/solving.hpp"

namespace tightbound::cli {
namespace {

Command::Reader bound_reader(DesignRequest::Bounds& bounds) {
  return [&bounds](const std::string& text) {
    const std::size_t equals = text.find('=');
    const bool has_key = equals != std::string::npos;
    bounds.emplace_back(has_key ? text.substr(0, equals) : "",
                        pep::Rational::parse(has_key ? text.substr(equals + 1) : text).to_double());
  };
}

void add_design_flags(Command& command, PepRequest& request) {
  constexpr int most = 1'000'000'000;
  DesignRequest& design = request.design;
  command.section("Design");
  command.flag("--derivatives", request.derivatives,
               "Print the worst case's derivative in each numeric parameter");
  command.option(
      "--optimize", "KEY[,KEY]",
      [&design](const std::string& text) { design.keys = split(text, ','); },
      "Search these parameters, locally, for the least worst case");
  command.repeated("--lower", "[KEY=]NUMBER", bound_reader(design.lower),
                   "Bound them, or one of them, from below");
  command.repeated("--upper", "[KEY=]NUMBER", bound_reader(design.upper), "And from above");
  command.option("--starts", "COUNT", whole_number(design.starts, 1, most),
                 "Local searches to make (default: for as long as they gain)");
  command.option("--seed", "INTEGER", whole_number(design.seed, 0, most),
                 "Of the random starts (default 0)");
}

}  // namespace

std::string exact_text(const pep::Rational& value) {
  const std::string decimal = fmt::format("{}", value.to_double());
  return pep::Rational::parse(decimal) == value ? decimal : value.to_string();
}

std::string flag_text(const std::string& flag, const std::optional<pep::Rational>& value,
                      const std::optional<pep::Rational>& default_value) {
  return !value || value == default_value ? "" : " " + flag + " " + exact_text(*value);
}

void add_size_flag(Command& command, PepRequest& request, const std::string& default_text) {
  command.section("Problem");
  command.option(
      "-N", "LIST",
      [&request](const std::string& text) {
        request.sizes = parse_integer_list(text, 1, pep::max_iterations);
      },
      "Iterations: 100, 1,2,5 or 1..20 (default " + default_text + ")");
}

void add_pep_flags(Command& command, PepRequest& request) {
  add_design_flags(command, request);
  command.section("Proofs and files (with several N, out.json becomes out-N1.json, ...)");
  command.flag("--proof", request.proof, "Print the inequalities that prove the bound");
  command.flag("--potential", request.potential, "Print a potential that falls at each step");
  command.output_file("--latex", request.latex, "Write the proof, and that potential, in LaTeX");
  command.output_file("--certificate", request.certificate, "Write an exact proof for pep-verify");
  command.output_file("--worst-case", request.worst_case, "Write a worst-case instance as JSON");
  command.output_file("--plot", request.plot,
                      "Draw as SVG that instance, the design, or with several N the rate");
  command.output_file("--export-sdpa", request.export_sdpa,
                      "Write the SDP in SDPA's sparse format");

  add_solve_flags(command, request.solver);
  command.flag("--all-constraints", request.all_constraints,
               "Solve with every pair at once, not with a working set");
}

}  // namespace tightbound::cli
