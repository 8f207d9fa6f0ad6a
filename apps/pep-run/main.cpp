#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "cli/pep.hpp"

using namespace tightbound;

namespace {

/// "L=3 gamma=1/L".
std::string defaults(const pep::MethodInfo& info) {
  std::string text;
  for (const auto& [name, value] : info.parameters) {
    text += fmt::format("{}{}={}", text.empty() ? "" : "  ", name, value);
  }
  return text;
}

/// The text beside its label, wrapped for a terminal.
std::string paragraph(const std::string& label, const std::string& text) {
  constexpr std::size_t indent = 13;
  constexpr std::size_t width = 80;
  if (text.empty()) return {};
  std::string done;
  std::string line = fmt::format("{:<{}}", label, indent - 1);
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (line.size() >= indent && line.size() + 1 + word.size() > width) {
      done += line + '\n';
      line.assign(indent - 1, ' ');
    }
    line += ' ' + word;
  }
  return done + line + '\n';
}

std::string describe(const pep::MethodInfo& info) {
  std::string text = fmt::format("{} ({})\n\n", info.name, info.family);
  text += paragraph("Problem", info.problem) + paragraph("Recursion", info.recursion) +
          paragraph("Start", info.start) + paragraph("Measure", info.measure) +
          paragraph("Theory", info.theory) + paragraph("Source", info.source);
  text += "\nParameters, with their defaults:\n";
  if (info.default_N) text += fmt::format("  -N {} (the n above)\n", *info.default_N);
  for (const auto& [name, value] : info.parameters) {
    text += fmt::format("  --set {}={}\n", name, value);
  }
  return text + "\nFor the other flags, see pep-run --help.\n";
}

std::vector<std::string> changed(std::vector<std::string> settings,
                                 const std::vector<cli::Change>& changes) {
  for (const cli::Change& change : changes) {
    // With changes, N is always given by itself.
    std::erase_if(settings, [&](const std::string& setting) {
      std::string key;
      std::istringstream(setting.substr(0, setting.find('='))) >> key;
      return key == change.key || key == change.replaces || key == "n";
    });
    settings.push_back(change.key + "=" + change.text);
  }
  return settings;
}

std::string command_line(const std::string& name, int N, const std::vector<std::string>& settings) {
  std::string line = fmt::format("pep-run {} -N {}", name, N);
  for (const std::string& setting : settings) {
    const bool needs_quotes = setting.find_first_of(" \t[") != std::string::npos;
    line += needs_quotes ? " --set '" + setting + "'" : " --set " + setting;
  }
  return line;
}

void list_catalogue(cli::Format format) {
  const std::vector<pep::MethodInfo> methods = pep::list_methods();
  int width = 0;
  for (const auto& info : methods) width = std::max(width, static_cast<int>(info.name.size()));
  cli::Printer printer(format, {{"name", -width}, {"N", 3}, {"parameters", -1}});
  std::string family;
  for (const pep::MethodInfo& info : methods) {
    if (format == cli::Format::table && info.family != family) {
      cli::print(fmt::format("{}{}\n", family.empty() ? "" : "\n", info.family));
      printer.restart_table();
      family = info.family;
    }
    printer.print({{"name", info.name},
                   {"family", info.family},
                   {"N", info.default_N},
                   {"parameters", defaults(info)},
                   {"source", info.source}});
  }
}

}  // namespace

int main(int argc, char** argv) {
  cli::Command command("pep-run", "The worst case of a method from the catalogue.",
                       "pep-run --list\n"
                       "pep-run fista --help\n"
                       "pep-run optimized-gradient -N 1..20 --plot rate.svg\n"
                       "pep-run gradient-descent --set L=1 --set steps=1.5,2.2,1.5 --proof\n"
                       "pep-run fixed-steps -N 8 --optimize steps --plot steps.svg");
  cli::PepRequest request;
  std::string name;
  std::vector<std::string> settings;
  bool list = false;

  command.positional("NAME", name, "The method; NAME --help describes it", false);
  cli::add_size_flag(command, request, "from the method");
  command.repeated(
      "--set", "KEY=VALUE", [&](const std::string& text) { settings.push_back(text); },
      "Set a parameter of the method; may be repeated");
  command.flag("--list", list, "List the methods, with their parameters");
  cli::add_pep_flags(command, request);
  command.help_on_topic([](const std::vector<std::string>& topics) {
    return topics.empty() ? std::string() : describe(pep::method_info(topics.front()));
  });

  return command.run(argc, argv, [&] {
    if (list == !name.empty()) {
      throw std::invalid_argument("give either a method's NAME, or --list to see the names");
    }
    if (list) {
      list_catalogue(command.format());
      return cli::exit_conclusive;
    }
    const auto build = [&](std::optional<int> N, const std::vector<cli::Change>& changes) {
      return pep::build_method(name, N, changed(settings, changes));
    };
    const auto line = [&](int N, const std::vector<cli::Change>& changes) {
      return command_line(name, N, changed(settings, changes));
    };
    return cli::run_peps(command, request, {name, build, line});
  });
}
