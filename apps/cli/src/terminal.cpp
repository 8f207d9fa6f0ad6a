#include "terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <mutex>
#include <string>
#include <system_error>

#include "cli/output.hpp"
#include "cli/progress.hpp"

namespace tightbound::cli {
namespace {

std::atomic<long> first_interrupt_ms = 0;  // 0 until Ctrl-C

std::mutex terminal_mutex;
bool progress_is_shown = false;

extern "C" void end_at_once(int signal) {
  remove_drafts();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

extern "C" void on_interrupt(int signal) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const long now = time.tv_sec * 1000 + time.tv_nsec / 1'000'000 + 1;
  long first = 0;
  // Wrappers such as timeout and make can deliver one Ctrl-C twice.
  if (!first_interrupt_ms.compare_exchange_strong(first, now) && now - first > 200) {
    end_at_once(signal);
  }
}

/// The caller holds terminal_mutex.
void clear_progress() {
  if (progress_is_shown) std::fputs("\r\033[K", stderr);
  progress_is_shown = false;
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, end_at_once);
  std::signal(SIGXFSZ, SIG_IGN);  // a file over the size limit is then an ordinary write error
}

bool interrupted() { return first_interrupt_ms != 0; }

void print(std::string_view text) {
  const std::scoped_lock lock(terminal_mutex);
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
}

void message(std::string_view line) {
  const std::scoped_lock lock(terminal_mutex);
  clear_progress();
  std::fprintf(stderr, "%s\n", std::string(line).c_str());
}

ProgressLine::~ProgressLine() {
  const std::scoped_lock lock(terminal_mutex);
  clear_progress();
}

bool ProgressLine::poll(std::string_view phase) const {
  if (std::chrono::steady_clock::now() - last_update_ > std::chrono::seconds(1)) update(phase);
  return !interrupted();
}

void ProgressLine::update(std::string_view text) const {
  last_update_ = std::chrono::steady_clock::now();
  if (verbosity_ == Verbosity::verbose) message(text);
  if (verbosity_ != Verbosity::normal || isatty(STDERR_FILENO) == 0 ||
      last_update_ - start_ < std::chrono::seconds(1)) {
    return;
  }
  const std::scoped_lock lock(terminal_mutex);
  // A line that wrapped could not be overwritten.
  std::fprintf(stderr, "\r%s\033[K", std::string(text.substr(0, terminal_width() - 1)).c_str());
  progress_is_shown = true;
}

}  // namespace tightbound::cli
