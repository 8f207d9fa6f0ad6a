#include "cli/command.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <new>
#include <sstream>
#include <stdexcept>

#include "out_of_memory.hpp"
#include "terminal.hpp"

namespace tightbound::cli {
namespace {

std::string indented(const std::string& text) {
  std::istringstream lines(text);
  std::string result;
  for (std::string line; std::getline(lines, line);) result += "\n  " + line;
  return result;
}

}  // namespace

struct Command::State {
  CLI::App app;
  std::string section = "Options";
  std::function<std::string(const std::vector<std::string>&)> topic_help;
  bool json = false;
  bool csv = false;
  bool verbose = false;
  bool quiet = false;

  CLI::Option* add(const std::string& names, const std::string& value_name, Reader read,
                   const std::string& help) {
    const std::string shown = names.substr(names.rfind(',') + 1);
    auto read_each = [shown, read = std::move(read)](const CLI::results_t& texts) {
      try {
        for (const std::string& text : texts) read(text);
      } catch (const std::exception& error) {
        throw std::invalid_argument(shown + ": " + error.what());
      }
      return true;
    };
    return app.add_option(names, CLI::callback_t(std::move(read_each)), help)
        ->option_text(value_name)
        ->group(section);
  }

  void add_output_flags() {
    const std::string group = "Output";
    app.add_flag("--json", json, "Print one JSON object a line")->group(group);
    app.add_flag("--csv", csv, "Print a header and rows")->group(group);
    app.add_flag("-v,--verbose", verbose, "Log each iteration on stderr")->group(group);
    app.add_flag("-q,--quiet", quiet, "Show no progress")->group(group);
    app.set_help_flag("-h,--help", "Print this help")->group(group);
    app.set_version_flag("--version", app.get_name() + " (Tightbound) " TIGHTBOUND_VERSION,
                         "Print the version")
        ->group(group);
  }

  [[nodiscard]] std::string help() const {
    std::vector<std::string> topics;
    for (const CLI::Option* option : app.get_options()) {
      if (!option->get_positional()) continue;
      topics.insert(topics.end(), option->results().begin(), option->results().end());
    }
    const std::string text = topic_help ? topic_help(topics) : "";
    return text.empty() ? app.help() : text;
  }

  /// Returns false if the arguments only asked for the help or the version.
  bool parse(int argc, const char* const* argv) {
    std::string problem;
    try {
      app.parse(argc, argv);
      if (json && csv) problem = "choose one of --json and --csv";
    } catch (const CLI::CallForHelp&) {
      print(help());
      return false;
    } catch (const CLI::CallForVersion& version) {
      print(std::string(version.what()) + '\n');
      return false;
    } catch (const CLI::ParseError& error) {
      problem = error.what();
    }
    // An unknown flag is the likelier cause of any other complaint.
    if (const auto unknown = app.remaining(); app.remaining_size() > 0) {
      const auto flag = std::ranges::find_if(
          unknown, [](const std::string& word) { return word.starts_with('-') && word != "--"; });
      problem = flag != unknown.end() ? "unknown flag " + *flag
                                      : "unexpected argument '" + unknown.back() + "'";
    }
    if (!problem.empty()) {
      throw std::invalid_argument(problem + "; see " + app.get_name() + " --help");
    }
    return true;
  }
};

Command::Command(const std::string& name, const std::string& summary, const std::string& examples)
    : state_(std::make_unique<State>()) {
  CLI::App& app = state_->app;
  app.name(name)->description(summary)->footer("Examples:" + indented(examples));
  app.set_help_flag();
  app.allow_windows_style_options(false);
  app.get_formatter()->column_width(28);
}

Command::~Command() = default;

void Command::flag(const std::string& names, bool& target, const std::string& help) {
  state_->app.add_flag(names, target, help)->group(state_->section);
}

void Command::option(const std::string& names, const std::string& value_name, Reader read,
                     const std::string& help) {
  // As in most programs, the last of a repeated option counts, so that scripts can override one.
  state_->add(names, value_name, std::move(read), help)->take_last();
}

void Command::option(const std::string& names, const std::string& value_name, std::string& target,
                     const std::string& help) {
  option(
      names, value_name, [&target](const std::string& text) { target = text; }, help);
}

void Command::choice(const std::string& names, const std::vector<std::string>& words,
                     std::string& target, const std::string& help) {
  const auto read = [words, &target](const std::string& text) {
    if (std::ranges::find(words, text) == words.end()) {
      throw std::invalid_argument("expected " + CLI::detail::join(words, " or ") + ", not '" +
                                  text + "'");
    }
    target = text;
  };
  option(names, CLI::detail::join(words, "|"), read, help);
}

void Command::repeated(const std::string& names, const std::string& value_name, Reader read,
                       const std::string& help) {
  state_->add(names, value_name, std::move(read), help)->take_all();
}

void Command::output_file(const std::string& names, std::string& path, const std::string& help) {
  const auto read = [&path](const std::string& text) {
    // The parser hands over the next word even if it is a flag.
    if (text.starts_with('-')) {
      throw std::invalid_argument("expected a file name, not '" + text + "'");
    }
    check_writable(text);
    path = text;
  };
  option(names, "FILE", read, help);
}

void Command::positional(const std::string& name, std::string& target, const std::string& help,
                         bool required) {
  state_->app.add_option(name, target, help)->required(required)->option_text(" ");
}

void Command::positionals(const std::string& name, std::vector<std::string>& target,
                          const std::string& help) {
  state_->app.add_option(name, target, help)->option_text("...");
}

void Command::section(const std::string& heading) { state_->section = heading; }

void Command::help_on_topic(std::function<std::string(const std::vector<std::string>&)> help) {
  state_->topic_help = std::move(help);
}

int Command::run(int argc, const char* const* argv, const std::function<int()>& body) {
  const std::string prefix = state_->app.get_name() + ": ";
  catch_failed_allocations(state_->app.get_name());
  try {
    state_->add_output_flags();
    if (!state_->parse(argc, argv)) return exit_conclusive;
    catch_interrupts();
    return body();
  } catch (const std::bad_alloc&) {
    exit_out_of_memory();
  } catch (const std::exception& error) {
    message(prefix + error.what());
  }
  return exit_refused;
}

Format Command::format() const {
  if (state_->json) return Format::json;
  return state_->csv ? Format::csv : Format::table;
}

Verbosity Command::verbosity() const {
  if (state_->quiet) return Verbosity::quiet;
  return state_->verbose ? Verbosity::verbose : Verbosity::normal;
}

}  // namespace tightbound::cli
