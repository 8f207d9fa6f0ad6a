// Any input is either refused, or read as a problem that survives writing and reading again.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <string>

#include "runtime/runtime.hpp"
#include "tightbound/sdp/sdpa.hpp"

// No job runs here, so the runtime is left out, with its threads and OpenBLAS.
void tightbound::sdp::detail::poll(std::string_view /*phase*/) {}

namespace {

std::string as_sdpa(const tightbound::sdp::Problem& problem) {
  std::ostringstream text;
  write_sdpa(problem, text);
  return text.str();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tightbound::sdp;
  std::istringstream input(std::string(reinterpret_cast<const char*>(data), size));
  Problem problem;
  try {
    problem = read_sdpa(input);
  } catch (const std::invalid_argument&) {
    return 0;
  }
  if (problem.variable_count() > 10000) return 0;

  const std::string written = as_sdpa(problem);
  std::istringstream again(written);
  if (as_sdpa(read_sdpa(again)) != written) std::abort();
  return 0;
}
