#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output.hpp"
#include "cli/progress.hpp"

namespace tightbound::cli {

constexpr int exit_conclusive = 0;
constexpr int exit_inconclusive = 1;
constexpr int exit_refused = 2;

/// A program's command line. Every program has --help, --version, --json, --csv, -v and -q.
/// `names` is as in "-N" or "-o,--output". Targets must outlive run().
class Command {
 public:
  /// Takes an option's text. What it throws is reported under the option's name.
  using Reader = std::function<void(const std::string&)>;

  /// `examples` end the help, one command a line.
  Command(const std::string& name, const std::string& summary, const std::string& examples);
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  ~Command();

  void flag(const std::string& names, bool& target, const std::string& help);
  void option(const std::string& names, const std::string& value_name, Reader read,
              const std::string& help);
  void option(const std::string& names, const std::string& value_name, std::string& target,
              const std::string& help);
  /// An option that takes one of a few words.
  void choice(const std::string& names, const std::vector<std::string>& words, std::string& target,
              const std::string& help);
  /// An option that may be given several times; `read` is called for each.
  void repeated(const std::string& names, const std::string& value_name, Reader read,
                const std::string& help);
  /// A file to write. A path that cannot be written is refused before any work is done.
  void output_file(const std::string& names, std::string& path, const std::string& help);
  void positional(const std::string& name, std::string& target, const std::string& help,
                  bool required = true);
  /// Any number of positional arguments.
  void positionals(const std::string& name, std::vector<std::string>& target,
                   const std::string& help);
  /// The options added from now on stand under this heading in the help.
  void section(const std::string& heading);
  /// Called for --help with the positional arguments. Any text that it returns is the whole help.
  void help_on_topic(std::function<std::string(const std::vector<std::string>&)> help);

  /// Parses the arguments, catches Ctrl-C (see interrupted()), and returns the exit code that
  /// `body` returns. Bad usage, or an exception, prints one message and gives exit_refused.
  int run(int argc, const char* const* argv, const std::function<int()>& body);

  /// These two are valid within `body`.
  [[nodiscard]] Format format() const;
  [[nodiscard]] Verbosity verbosity() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Each of these reads the whole text, or throws std::invalid_argument that says what it expected.
[[nodiscard]] long parse_integer(std::string_view text, long least, long most);
/// A finite number above zero: "0.5", "1e-8" or "1/3".
[[nodiscard]] double parse_positive(std::string_view text);
/// Bytes: "500M", "4G", "1.5GiB" or "1000000". The units are powers of 1024.
[[nodiscard]] std::size_t parse_size(std::string_view text);
/// "100", "1,2,5", "1..20" or a mixture, in the order given.
[[nodiscard]] std::vector<int> parse_integer_list(std::string_view text, int least, int most);

/// Readers that store what parse_integer() and parse_positive() return.
[[nodiscard]] Command::Reader whole_number(int& target, int least, int most);
[[nodiscard]] Command::Reader positive_number(double& target);

/// The pieces between separators, empty ones included.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);

}  // namespace tightbound::cli
