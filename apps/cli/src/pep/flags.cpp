#include "cli/pep.hpp"
#include "cli/solving.hpp"

namespace tightbound::cli {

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
  command.section("Proofs and files (with several N, out.json becomes out-N1.json, ...)");
  command.flag("--proof", request.proof, "Print the inequalities that prove the bound");
  command.output_file("--latex", request.latex, "Write that proof as a LaTeX document");
  command.output_file("--certificate", request.certificate, "Write an exact proof for pep-verify");
  command.output_file("--worst-case", request.worst_case, "Write a worst-case instance as JSON");
  command.output_file("--plot", request.plot,
                      "Draw that instance as SVG; with several N, the rate");
  command.output_file("--export-sdpa", request.export_sdpa,
                      "Write the SDP in SDPA's sparse format");

  add_solve_flags(command, request.solver);
  command.flag("--all-constraints", request.all_constraints,
               "Solve with every pair at once, not with a working set");
}

}  // namespace tightbound::cli
