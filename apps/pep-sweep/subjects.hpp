#pragma once

// What the sweep knows of each method: how to draw its parameters, and what its answer must be.

#include <cstdint>
#include <map>
#include <span>
#include <string>

namespace tightbound::sweep {

/// The parameters of a run at unit scale.
struct Parameters {
  int N = 1;
  std::map<std::string, std::string> texts;

  [[nodiscard]] double operator[](const std::string& key) const;
};

/// How far the catalogue's closed form is proved, where it shows one.
enum class Proved : std::uint8_t {
  fully,       ///< as the worst case if it is called tight, and else as an upper bound
  from_above,  ///< as an upper bound
  from_below,  ///< as attained
  not_at_all,
};

/// How a model grows with N, which decides how often a large one is drawn.
enum class Growth : std::uint8_t { chain, wide, dense, squared, triples };

struct Subject {
  /// Of the catalogue, or pep-nolips or pep-iga.
  const char* method;
  /// "mu=q*L theta=1|u": products of the symbols of draw.cpp. One of the alternatives is drawn, and
  /// an empty one leaves the default.
  const char* parameters;
  /// The worst case is this product times that at L = R = 1.
  const char* unit;
  Proved proved;
  Growth growth;
  /// What the method attains on simple members of its class, at unit scale. It may be infinite.
  double (*attained)(const Parameters&) = nullptr;
  /// Whether the model rounds irrational coefficients, which the closed form takes as exact.
  bool rounds = false;
};

[[nodiscard]] std::span<const Subject> subjects();

}  // namespace tightbound::sweep
