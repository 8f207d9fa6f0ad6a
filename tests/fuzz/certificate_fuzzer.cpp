// Any input is refused, or gets a verdict in printable text. The seeds are tests/data/certificates.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "tightbound/checker/check.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

namespace {

void require_printable(const std::string& text) {
  if (!std::all_of(text.begin(), text.end(),
                   [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); })) {
    std::abort();
  }
}

void collect_values(nlohmann::json& value, std::vector<nlohmann::json*>& values) {
  values.push_back(&value);
  if (value.is_structured()) {
    for (nlohmann::json& item : value) {
      collect_values(item, values);
    }
  }
}

}  // namespace

// Changes of bytes rarely get past the reader, so most changes are of one JSON value.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t max_size, unsigned seed) {
  std::minstd_rand random(seed);
  const bool is_shallow = std::count(data, data + size, '[') < 2000;
  nlohmann::json json = nlohmann::json::parse(data, data + (is_shallow ? size : 0), nullptr, false);
  if (json.is_discarded() || random() % 4 == 0) {
    return LLVMFuzzerMutate(data, size, max_size);
  }
  std::vector<nlohmann::json*> values;
  collect_values(json, values);
  nlohmann::json& target = *values[random() % values.size()];
  if (target.is_number()) {
    target = random() % 8;
  } else if (target.is_structured() && !target.empty() && random() % 2 == 0) {
    target.erase(std::next(target.begin(), static_cast<long>(random() % target.size())));
  } else if (target.is_string() && random() % 2 == 0) {
    target = std::to_string(static_cast<int>(random() % 5) - 1);
  } else {
    for (int attempt = 0; attempt < 20; ++attempt) {
      if (nlohmann::json other = *values[random() % values.size()]; other.type() == target.type()) {
        target = std::move(other);
        break;
      }
    }
  }
  const std::string text = json.dump();
  return text.copy(reinterpret_cast<char*>(data), max_size);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const auto verdict = tightbound::checker::check({reinterpret_cast<const char*>(data), size});
    if (verdict.valid == verdict.theorem.empty() || verdict.valid != verdict.reason.empty()) {
      std::abort();
    }
    require_printable(verdict.theorem + verdict.reason);
  } catch (const std::invalid_argument& refusal) {
    require_printable(refusal.what());
  }
  return 0;
}
