#include "checker/arithmetic.hpp"

namespace tightbound::checker {
namespace {

constexpr std::uint64_t base_steps = 3'000'000'000;
constexpr std::uint64_t steps_per_byte = 20'000;
constexpr std::uint64_t max_stored_words = std::uint64_t{1} << 27U;
constexpr std::uint64_t max_number_words = 4096;

[[noreturn]] void refuse(const std::string& what) {
  throw std::invalid_argument("the certificate is over the limit on " + what);
}

}  // namespace

std::uint64_t words(const mpz_class& x) { return mpz_sizeinbase(x.get_mpz_t(), 2) / 64 + 1; }
std::uint64_t words(const Number& x) { return words(x.get_num()) + words(x.get_den()); }

Meter::Meter(std::size_t bytes)
    : steps_left_(base_steps + steps_per_byte * bytes), words_left_(max_stored_words) {}

void Meter::work(std::initializer_list<std::uint64_t> factors) {
  std::uint64_t steps = 1;
  for (const std::uint64_t factor : factors) {
    if (__builtin_mul_overflow(steps, factor, &steps) || steps > steps_left_) {
      refuse("work: it expands to too much arithmetic for its size");
    }
  }
  steps_left_ -= steps;
  poll();
}

void Meter::store(std::uint64_t count, std::uint64_t words_each) {
  std::uint64_t total = 0;
  if (__builtin_mul_overflow(count, words_each, &total) || total > words_left_) {
    refuse("memory: it expands to more than 1 GiB");
  }
  words_left_ -= total;
}

void Meter::charge_for_size(std::uint64_t size) {
  if (size > max_number_words) {
    refuse("computed numbers: one has more than 262144 bits");
  }
  work({size + 8, size + 16});
}

void Meter::add_product(Number& sum, const Number& a, const Number& b) {
  if (a == 0 || b == 0) {
    work({16});
    return;
  }
  const std::uint64_t before = words(sum);
  charge_for_size(before + words(a) + words(b));
  sum += a * b;
  store(1, words(sum) > before ? words(sum) - before : 0);
}

void Meter::include_factor(mpz_class& multiple, const mpz_class& x) {
  if (mpz_divisible_p(multiple.get_mpz_t(), x.get_mpz_t()) != 0) {
    work({words(multiple) + 8, words(x) + 2});
    return;
  }
  multiple = lcm(multiple, x);
  charge_for_size(words(multiple));
}

// Symmetric Gaussian elimination on the upper triangle: no pivot may be negative, and a zero pivot
// needs a zero row.
bool is_psd(const std::vector<Number>& matrix, int size, Meter& meter) {
  std::vector<std::vector<Number>> a(size, std::vector<Number>(size));
  for (int i = 0; i < size; ++i) {
    for (int j = i; j < size; ++j) {
      a[i][j] = matrix[i * size + j];
      meter.add_product(a[i][j], 1, matrix[j * size + i]);
    }
  }
  for (int k = 0; k < size; ++k) {
    if (a[k][k] < 0) {
      return false;
    }
    for (int i = k + 1; i < size; ++i) {
      if (a[k][i] == 0) {
        continue;
      }
      if (a[k][k] == 0) {
        return false;
      }
      const Number factor = -a[k][i] / a[k][k];
      for (int j = i; j < size; ++j) {
        meter.add_product(a[i][j], factor, a[k][j]);
      }
    }
  }
  return true;
}

}  // namespace tightbound::checker
