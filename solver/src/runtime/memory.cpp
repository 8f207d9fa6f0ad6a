#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <string>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::sdp {
namespace {

std::string readable_size(double bytes) {
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  for (; bytes >= 1000 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  std::array<char, 48> text{};
  static_cast<void>(std::snprintf(text.data(), text.size(), "%.3g %s", bytes, units[unit]));
  return text.data();
}

/// Lowers the limit to the number in a file, if it holds one: "max" means no limit.
void lower_to_file(const std::string& path, double& limit) {
  double value = 0;
  if (std::ifstream(path) >> value && value > 0) limit = std::min(limit, value);
}

/// A limit on any ancestor of the process's cgroup binds it too.
void lower_to_cgroups(double& limit) {
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    std::string path = line.substr(line.find(':', line.find(':') + 1) + 1) + "/";
    for (auto end = path.rfind('/'); end != std::string::npos; end = path.rfind('/')) {
      path.resize(end);
      lower_to_file(is_unified ? "/sys/fs/cgroup" + path + "/memory.max"
                               : "/sys/fs/cgroup/memory" + path + "/memory.limit_in_bytes",
                    limit);
    }
  }
}

}  // namespace

TooLarge::TooLarge(double needed_bytes, double limit_bytes)
    : std::runtime_error("the job needs about " + readable_size(needed_bytes) +
                         " of memory, over the limit of " + readable_size(limit_bytes)) {}

std::size_t default_memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  lower_to_cgroups(limit);
  return static_cast<std::size_t>(0.8 * limit);
}

}  // namespace tightbound::sdp
