#include "schedule.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <limits>
#include <system_error>
#include <thread>

#include "runtime/machine.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::cli {
namespace {

using RunJob = std::function<JobReport(std::size_t, const Share&)>;
using Deliver = std::function<void(const JobReport&)>;

/// Separate solves scale better than the threads of one, unless a solve would outlast all the
/// others together. Returns the least N that should have the machine to itself, if time is N^3.
int least_solitary_size(std::vector<int> sizes, int threads) {
  std::ranges::sort(sizes);
  double total = 0;
  for (const int size : sizes) total += std::pow(size, 3);
  int least = std::numeric_limits<int>::max();
  for (; !sizes.empty(); sizes.pop_back()) {
    const double cost = std::pow(sizes.back(), 3);
    if (cost <= 1.5 * total / std::min<double>(threads, static_cast<double>(sizes.size() + 1)))
      break;
    least = sizes.back();
    total -= cost;
  }
  return least;
}

/// Runs the jobs from `first` to before `end` on several workers. Returns the first that was not
/// delivered: one that was not started, or one that needs more than its share of the memory.
std::size_t run_side_by_side(std::size_t first, std::size_t end, int threads, std::size_t memory,
                             const RunJob& job, const Deliver& deliver) {
  const int worker_count = static_cast<int>(std::min<std::size_t>(threads, end - first));
  std::atomic<bool> abandoned = false;
  const Share share{threads / worker_count, std::max<std::size_t>(memory / worker_count, 1),
                    &abandoned};

  std::vector<std::packaged_task<std::optional<JobReport>()>> tasks;
  std::vector<std::future<std::optional<JobReport>>> reports;
  for (std::size_t i = first; i < end; ++i) {
    tasks.emplace_back([&, i]() -> std::optional<JobReport> {
      if (abandoned || interrupted()) return std::nullopt;
      return job(i, share);
    });
    reports.push_back(tasks.back().get_future());
  }

  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    sdp::detail::unbind_thread();
    const sdp::detail::Runtime runtime({.threads = share.threads, .max_memory = share.memory});
    for (std::size_t i = next++; i < tasks.size(); i = next++) tasks[i]();
  };
  std::vector<std::jthread> workers(worker_count);
  std::size_t delivered = first;
  try {
    for (std::jthread& worker : workers) {
      try {
        worker = std::jthread(work);
      } catch (const std::system_error&) {
        if (&worker == workers.data()) return first;
        break;  // a limit on threads or on memory allows no more
      }
    }
    for (; delivered < end; ++delivered) {
      const std::optional<JobReport> report = reports[delivered - first].get();
      if (!report) break;
      deliver(*report);
    }
  } catch (const sdp::TooLarge&) {
    abandoned = true;
  } catch (...) {
    abandoned = true;
    throw;
  }
  return delivered;
}

}  // namespace

void run_in_order(const std::vector<int>& sizes, int threads, std::size_t memory, const RunJob& job,
                  const Deliver& deliver) {
  // Proofs and instances, which have no option for it, take as many threads as the job around them.
  const sdp::detail::Runtime runtime({.threads = threads});
  threads = sdp::detail::thread_count();
  int solitary = least_solitary_size(sizes, threads);
  const std::atomic<bool> never_abandoned = false;

  std::size_t first = 0;
  do {
    std::size_t end = first;
    while (end < sizes.size() && sizes[end] < solitary) ++end;
    if (threads > 1 && end - first > 1) {
      first = run_side_by_side(first, end, threads, memory, job, deliver);
      if (first < end) solitary = sizes[first];
    } else {
      deliver(job(first++, {threads, memory, &never_abandoned}));
    }
  } while (first < sizes.size() && !interrupted());
}

}  // namespace tightbound::cli
