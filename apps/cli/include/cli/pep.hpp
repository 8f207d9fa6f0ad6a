#pragma once

// For programs that solve PEPs; they link tightbound_cli_pep.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/methods.hpp"

namespace tightbound::cli {

/// What the flags of every PEP program ask for. An empty path is a file that is not wanted.
struct PepRequest {
  std::vector<int> sizes;  ///< the values of N; empty for the method's default
  sdp::Options solver;
  bool all_constraints = false;
  bool proof = false;
  std::string latex;
  std::string certificate;
  std::string worst_case;
  std::string plot;
  std::string export_sdpa;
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

/// A method for each N. Both functions may be called on several threads at once.
struct PepFamily {
  std::string title;
  std::function<pep::Method(std::optional<int> N)> build;
  /// If set, runs the method on a worst-case instance, and returns what it attains there.
  std::function<std::optional<double>(const pep::Instance&, int N)> replay{};
};

/// Solves for each N, prints the rows in order, writes the files, and returns the exit code.
[[nodiscard]] int run_peps(const Command& command, const PepRequest& request,
                           const PepFamily& family);

}  // namespace tightbound::cli
