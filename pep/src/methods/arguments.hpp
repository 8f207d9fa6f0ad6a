#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tightbound/pep/methods.hpp"

namespace tightbound::pep::catalogue {

/// The bounds of a function's curvature, with 0 <= mu < L.
struct Curvature {
  Rational mu;
  Rational L;
};

/// The parameters of one method: those that the user set, and the defaults of the others. Reading
/// one checks it, and throws std::invalid_argument with its name. A `fallback` is the value of a
/// default that depends on other parameters.
class Arguments {
 public:
  using Fallback = std::optional<Rational>;

  Arguments(const MethodInfo& method, int largest_n, std::optional<int> N,
            const std::vector<std::string>& settings);

  [[nodiscard]] int n() const { return n_; }
  [[nodiscard]] bool is_set(const std::string& key) const { return set_.contains(key); }

  Rational number(const std::string& key, const Fallback& fallback = {});
  Rational positive(const std::string& key, const Fallback& fallback = {});
  Rational nonnegative(const std::string& key, const Fallback& fallback = {});
  /// In [0, 1], or in [0, 1) with `below_one`.
  Rational fraction(const std::string& key, bool below_one = false);
  /// At least 0, or "inf".
  Extended bound(const std::string& key);
  int integer(const std::string& key, int least, int most);
  Curvature curvature(const std::string& mu = "mu", const std::string& L = "L");
  /// The same, with mu > 0.
  Curvature strong_curvature();
  std::string choice(const std::string& key, const std::vector<std::string>& choices);
  bool flag(const std::string& key);
  std::vector<Rational> positive_list(const std::string& key);
  /// n numbers. Their list sets n, unless n was given: then it is repeated or cut.
  std::vector<Rational> schedule(const std::string& key);
  std::vector<Rational> positive_schedule(const std::string& key);
  /// The n (n + 1) / 2 entries of a lower triangle, by rows. Their list sets n.
  std::vector<Rational> triangle(const std::string& key);

  /// Tells of a parameter that was not read, and of the values with which it would give the same
  /// model.
  void offer(NumericParameter parameter);

  /// Models fewer steps than were asked for, and tells the user why.
  void round_n(int n, const std::string& reason);
  /// Adds N, the values that were read and any note.
  void describe(Method& method) const;

 private:
  void set(const std::string& setting);
  void set_n(int n);
  const std::string& text(const std::string& key);
  std::vector<Rational> list(const std::string& key);
  void require_positive(const std::string& key, const std::vector<Rational>& values);

  MethodInfo method_;
  int largest_n_;
  int n_;
  bool n_is_set_ = false;
  std::map<std::string, std::string> set_;
  std::map<std::string, std::string> read_;
  std::map<std::string, NumericParameter> numeric_;
  std::string note_;
};

[[nodiscard]] std::vector<double> to_doubles(const std::vector<Rational>& values);

/// "; did you mean 'x'?" for the nearest of `known`, or nothing if none is near.
[[nodiscard]] std::string suggestion(const std::string& typed,
                                     const std::vector<std::string>& known);

}  // namespace tightbound::pep::catalogue
