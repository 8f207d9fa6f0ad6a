// stress SECONDS: solves on several threads at once, with mixed thread counts, cancellations, time
// limits and forks, beside a busy process. A hang or a wrong answer fails it.

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "tightbound/pep.hpp"

namespace {

using namespace tightbound::pep;

/// No solve here takes a hundredth of this on an idle machine.
constexpr int hang_seconds = 120;

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "stress: %s\n", what);
  _exit(1);
}

/// Gradient descent has the worst case 1/(4N + 2). Returns false if the solve was stopped.
bool solve_one(std::mt19937& random) {
  const auto below = [&](int end) { return std::uniform_int_distribution(0, end - 1)(random); };
  const int N = 1 + below(below(4) == 0 ? 120 : 25);
  Options options{.threads = below(4), .all_constraints = N < 25 && below(2) == 0};
  int polls_left = below(300);
  const int ending = below(4);
  if (ending == 0) options.poll = [&](std::string_view) { return --polls_left > 0; };
  if (ending == 1) options.time_limit = 1e-3 * below(50);

  const Result result = solve(build_method("gradient-descent", N, {"L=1"}).model, options);
  if (ending == 0 && polls_left <= 0 && result.status == Status::interrupted) return false;
  if (ending == 1 && result.status == Status::limit) return false;
  require(result.status == Status::optimal, "a solve has the wrong status");
  require(std::abs(*result.value * (4 * N + 2) - 1) < 1e-6, "a solve has the wrong value");
  return true;
}

/// The child ends with its parent, or by the alarm if it hangs.
template <class Work>
pid_t in_child(unsigned seconds, const Work& work) {
  const pid_t child = fork();
  require(child >= 0, "cannot fork");
  if (child > 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  alarm(seconds);
  work();
  _exit(0);
}

}  // namespace

int main(int argc, char** argv) {
  const int seconds = argc == 2 ? std::stoi(argv[1]) : 0;
  require(seconds > 0, "give the number of seconds");
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(seconds);
  const auto has_time = [&] { return std::chrono::steady_clock::now() < end; };
  alarm(seconds + hang_seconds);
  const pid_t busy = in_child(seconds + hang_seconds, [&] {
    while (has_time()) continue;
  });

  std::mt19937 seeds(0);
  solve_one(seeds);  // a fork must not meet a static variable that is half initialised
  std::atomic<int> finished = 0;
  std::atomic<int> stopped = 0;
  std::vector<std::thread> solvers(3);
  for (std::thread& solver : solvers) {
    solver = std::thread([&, random = std::mt19937(seeds())]() mutable {
      while (has_time()) ++(solve_one(random) ? finished : stopped);
    });
  }

  int forks = 0;
  for (; has_time(); ++forks) {
    std::mt19937 random(seeds());
    int status = 0;
    waitpid(in_child(hang_seconds, [&] { solve_one(random); }), &status, 0);
    require(status == 0, "a forked child hung or failed");
  }
  for (std::thread& solver : solvers) solver.join();
  waitpid(busy, nullptr, 0);
  std::printf(
      "No hang in %d s: %d solves finished, %d were stopped, and %d ran in forked children.\n",
      seconds, finished.load(), stopped.load(), forks);
}
