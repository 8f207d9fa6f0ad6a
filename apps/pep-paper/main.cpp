// Writes the paper's table and figures, each as SVG and CSV.

#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "cli/solving.hpp"
#include "results.hpp"

namespace {

using namespace tightbound;

std::string table_csv(const std::vector<paper::TableRow>& rows) {
  std::string csv = "N,value,relative_error,max_violation\n";
  for (const auto& [N, value, error, violation] : rows) {
    csv += fmt::format("{},{},{},{}\n", N, value, error, violation);
  }
  return csv;
}

std::string table_svg(const std::vector<paper::TableRow>& rows) {
  std::string body;
  const auto add_line = [&](int y, const std::array<std::string, 4>& cells) {
    constexpr std::array right_edges{44, 174, 294, 424};
    for (std::size_t k = 0; k < cells.size(); ++k) {
      body += fmt::format("<text x=\"{}\" y=\"{}\">{}</text>\n", right_edges[k], y, cells[k]);
    }
  };
  add_line(28, {"N", "worst case", "relative error", "largest violation"});
  int y = 36;
  for (const auto& [N, value, error, violation] : rows) {
    add_line(y += 20, {std::to_string(N), fmt::format("{:.10f}", value),
                       fmt::format("{:.1e}", error), fmt::format("{:.1e}", violation)});
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="444" height="{0}" viewBox="0 0 444 {0}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="13" text-anchor="end">
<rect width="444" height="{0}" fill="#ffffff"/>
<path d="M10 10h424M10 37h424M10 {1}h424" stroke="#000000"/>
{2}</svg>
)",
      y + 20, y + 10, body);
}

void reproduce(const std::filesystem::path& folder, const paper::Settings& settings,
               cli::Format format) {
  std::filesystem::create_directories(folder);
  cli::check_writable(folder / "table1.csv");
  const auto write = [&](const std::string& name, const std::string& svg, const std::string& csv) {
    cli::write_file(folder / (name + ".svg"), svg);
    cli::write_file(folder / (name + ".csv"), csv);
    if (settings.verbosity == cli::Verbosity::quiet) return;
    cli::message(fmt::format("wrote {}.svg and .csv", (folder / name).string()));
  };
  const auto write_figure = [&](const std::string& name, const std::vector<pep::Panel>& panels) {
    write(name, pep::to_svg(panels), pep::to_csv(panels));
  };

  const std::vector<paper::TableRow> rows = paper::nolips_table(settings);
  cli::Printer printer(
      format,
      {{"N", 5}, {"value", 16}, {"relative_error", 16, "{:.1e}"}, {"max_violation", 15, "{:.1e}"}});
  for (const auto& [N, value, error, violation] : rows) {
    printer.print(
        {{"N", N}, {"value", value}, {"relative_error", error}, {"max_violation", violation}});
  }
  write("table1", table_svg(rows), table_csv(rows));
  write_figure("figure1-level-curves", paper::level_figure());
  write_figure("figure2-worst-case", paper::worst_case_figure(settings));
  write_figure("figure3-rates", paper::rate_figure(settings));
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-paper",
                       "Reproduces Table 1 and the three figures of Dragomir, Taylor, d'Aspremont "
                       "and Bolte,\n\"Optimal Complexity and Certification of Bregman First-Order "
                       "Methods\", as SVG and CSV.",
                       "pep-paper --output paper\npep-paper --output draft --largest-N 20");
  std::string folder = "paper";
  paper::Settings settings;
  command.option("-o,--output", "FOLDER", folder, "Where to write the files (default paper)");
  command.option("--largest-N", "N", cli::whole_number(settings.largest_N, 2, 100),
                 "Where the table and the rates end (default 100)");
  cli::add_solve_flags(command, settings.solver);

  return command.run(argc, argv, [&] {
    settings.verbosity = command.verbosity();
    try {
      reproduce(folder, settings, command.format());
    } catch (const paper::Inconclusive& error) {
      cli::message(error.what());
      return cli::exit_inconclusive;
    }
    return cli::exit_conclusive;
  });
}
