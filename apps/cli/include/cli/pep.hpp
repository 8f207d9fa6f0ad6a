#pragma once

// For programs that solve PEPs; they link tightbound_cli_pep.

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/command.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/methods.hpp"

namespace tightbound::cli {

/// What --optimize and its flags ask for.
struct DesignRequest {
  /// A bound on the parameter of that name, or on all if the name is empty.
  using Bounds = std::vector<std::pair<std::string, double>>;

  std::vector<std::string> keys;
  Bounds lower;
  Bounds upper;
  int starts = 0;
  int seed = -1;  ///< negative unless it is given
};

/// What the flags of every PEP program ask for. An empty path is a file that is not wanted.
struct PepRequest {
  std::vector<int> sizes;  ///< the values of N; empty for the method's default
  sdp::Options solver;
  bool all_constraints = false;
  bool proof = false;
  bool potential = false;
  std::string latex;
  std::string certificate;
  std::string worst_case;
  std::string plot;
  std::string export_sdpa;
  DesignRequest design;
  bool derivatives = false;
};

/// Adds -N, which starts a program's own flags.
void add_size_flag(Command& command, PepRequest& request, const std::string& default_text);
/// Adds all the others, which end them.
void add_pep_flags(Command& command, PepRequest& request);

/// A reader that stores an exact number in a Rational, or in an optional one.
template <class Target>
[[nodiscard]] Command::Reader exact_number(Target& target) {
  return [&target](const std::string& text) { target = pep::Rational::parse(text); };
}

/// A value for one of a method's numeric parameters, in place of what the flags gave for it and for
/// the parameter that it replaces. Of two for one parameter, the later holds.
struct Change {
  std::string key;
  std::string text;
  std::string replaces;
};

/// A short decimal if it is one, and else a fraction.
[[nodiscard]] std::string exact_text(const pep::Rational& value);
/// " --flag value", or nothing if it is the default.
[[nodiscard]] std::string flag_text(const std::string& flag,
                                    const std::optional<pep::Rational>& value,
                                    const std::optional<pep::Rational>& default_value = {});

/// A method for each N. The functions may be called on several threads at once.
struct PepFamily {
  std::string title;
  std::function<pep::Method(std::optional<int> N, const std::vector<Change>&)> build;
  /// The command line that solves that method.
  std::function<std::string(int N, const std::vector<Change>&)> command;
  /// If set, runs the method on a worst-case instance, and returns what it attains there.
  std::function<std::optional<double>(const pep::Instance&, int N, const std::vector<Change>&)>
      replay{};
};

/// Solves for each N, prints the rows in order, writes the files, and returns the exit code.
[[nodiscard]] int run_peps(const Command& command, const PepRequest& request,
                           const PepFamily& family);

}  // namespace tightbound::cli
