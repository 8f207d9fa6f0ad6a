#pragma once

// Exact arithmetic on a budget, so that no certificate can exhaust time or memory.

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// The size of a number, in words of 64 bits.
[[nodiscard]] std::uint64_t words(const mpz_class& x);
[[nodiscard]] std::uint64_t words(const Number& x);

/// Counts steps (about one for each operation on a word) and stored words. Going over a limit
/// throws std::invalid_argument.
class Meter {
 public:
  /// The allowance for a file of that size.
  explicit Meter(std::size_t bytes);

  /// Charges the product of the factors.
  void work(std::initializer_list<std::uint64_t> factors);
  void store(std::uint64_t count, std::uint64_t words_each);

  /// Charges one operation on a number of that many words, which must not be too many.
  void charge_for_size(std::uint64_t size);

  /// sum += a * b.
  void add_product(Number& sum, const Number& a, const Number& b);
  /// multiple = lcm(multiple, x).
  void include_factor(mpz_class& multiple, const mpz_class& x);

  /// The entry of a map, whose memory is charged if it is new.
  template <class Key, class Value>
  Value& entry(std::map<Key, Value>& map, const Key& key) {
    const auto [place, is_new] = map.try_emplace(key);
    store(is_new ? 1 : 0, sizeof(Value));
    return place->second;
  }

  /// Called at each charge, and in the loops that were charged for in advance.
  std::function<void()> poll = [] {};

 private:
  std::uint64_t steps_left_;
  std::uint64_t words_left_;
};

/// Whether M + M' is PSD, for the size by size matrix M.
[[nodiscard]] bool is_psd(const std::vector<Number>& matrix, int size, Meter& meter);

}  // namespace tightbound::checker
