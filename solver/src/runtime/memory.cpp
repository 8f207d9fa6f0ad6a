#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "runtime/machine.hpp"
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

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A file's word at that position, if it is a positive number. "max" and -1 mean no limit.
std::optional<double> number_in(const std::string& path, int position = 0) {
  std::ifstream file(path);
  double value = 0;
  for (int k = 0; k <= position; ++k) file >> value;
  return file && value > 0 ? std::optional(value) : std::nullopt;
}

void lower_to_quota(std::optional<double> quota, std::optional<double> period, double& processors) {
  if (quota && period) processors = std::min(processors, *quota / *period);
}

}  // namespace

namespace detail {

CgroupLimits cgroup_limits(const std::string& root) {
  CgroupLimits limits{unlimited, unlimited};
  std::ifstream groups(root + "/proc/self/cgroup");
  // A line is "id:controllers:path". Version 2 has one, which names no controller.
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const auto controls = [&](const std::string& name) {
      return controllers.empty() ||
             ("," + controllers + ",").find("," + name + ",") != std::string::npos;
    };
    path += '/';
    for (auto end = path.rfind('/'); end != std::string::npos; end = path.rfind('/')) {
      path.resize(end);
      const auto read = [&](const char* file, int position = 0) {
        return number_in(root + "/sys/fs/cgroup/" + controllers + path + "/" + file, position);
      };
      if (controls("memory")) {
        const char* file = controllers.empty() ? "memory.max" : "memory.limit_in_bytes";
        limits.bytes = std::min(limits.bytes, read(file).value_or(unlimited));
      }
      if (controllers.empty()) {
        lower_to_quota(read("cpu.max"), read("cpu.max", 1), limits.processors);
      } else if (controls("cpu")) {
        lower_to_quota(read("cpu.cfs_quota_us"), read("cpu.cfs_period_us"), limits.processors);
      }
    }
  }
  return limits;
}

double address_space_left() {
  double left = unlimited;
  // Each limit, with the position in statm of the pages that count against it.
  for (const auto& [resource, position] : {std::pair(RLIMIT_AS, 0), std::pair(RLIMIT_DATA, 5)}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const double used = number_in("/proc/self/statm", position).value_or(0) * getpagesize();
    left = std::min(left, static_cast<double>(limit.rlim_cur) - used);
  }
  return std::max(left, 0.0);
}

}  // namespace detail

TooLarge::TooLarge(double needed_bytes, double limit_bytes)
    : std::runtime_error("the job needs about " + readable_size(needed_bytes) +
                         " of memory, over the limit of " + readable_size(limit_bytes) +
                         (detail::address_space_left() < unlimited
                              ? " (the address space is limited: see ulimit)"
                              : "")) {}

std::size_t default_memory_limit() {
  constexpr double usable = 0.8;  // the rest is for what the estimates leave out
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * getpagesize();
  const double bytes =
      std::min({physical, detail::cgroup_limits().bytes, detail::address_space_left()});
  return static_cast<std::size_t>(std::max(usable * bytes, 1.0));  // 0 would mean "the default"
}

}  // namespace tightbound::sdp
