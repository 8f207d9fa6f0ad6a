#include "runtime/team.hpp"

#include <semaphore.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <thread>
#include <tuple>

#include "runtime/machine.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Waking a thread takes as long as a small loop, so one that waits stays awake for a while. It
/// yields its core meanwhile to whoever wants it.
template <class Condition>
bool comes_soon(const Condition& holds) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

class Team::Helper {
 public:
  explicit Helper(int number) {
    sem_init(&alarm_, 0, 0);
    thread_ = std::thread([this, number] { serve(number); });
  }
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;
  ~Helper() {
    signal(State::dismissed);
    thread_.join();
    sem_destroy(&alarm_);
  }

  void offer(const std::function<void(int)>& work) {
    work_ = &work;
    signal(State::offered);
  }

  /// Takes back an offer that still stands. False while the helper is at work.
  bool withdraw() { return change(State::offered, State::idle) || state_ != State::working; }

 private:
  enum class State : std::uint8_t { idle, asleep, offered, working, dismissed };

  bool change(State from, State to) { return state_.compare_exchange_strong(from, to); }

  void signal(State state) {
    if (state_.exchange(state) == State::asleep) sem_post(&alarm_);
  }

  void serve(int number) {
    unbind_thread();
    while (state_ != State::dismissed) {
      if (change(State::offered, State::working)) {
        (*work_)(number);
        state_ = State::idle;
      } else if (!comes_soon([this] { return state_ != State::idle; }) &&
                 change(State::idle, State::asleep)) {
        while (sem_wait(&alarm_) != 0) continue;  // a signal interrupted it
      }
    }
  }

  std::atomic<State> state_ = State::idle;
  const std::function<void(int)>* work_ = nullptr;
  sem_t alarm_{};
  std::thread thread_;
};

Team::Team() = default;

Team::~Team() { forget_parents_helpers(); }

// In a forked child the helpers' threads do not exist, and cannot be joined.
void Team::forget_parents_helpers() {
  if (process_ == getpid()) return;
  for (auto& helper : helpers_) std::ignore = helper.release();
  helpers_.clear();
  process_ = getpid();
}

void Team::run(int size, const std::function<void(int)>& work) {
  forget_parents_helpers();
  try {
    while (std::ssize(helpers_) < size - 1) {
      helpers_.push_back(std::make_unique<Helper>(static_cast<int>(helpers_.size()) + 1));
    }
  } catch (const std::exception&) {
    size = static_cast<int>(helpers_.size()) + 1;  // a limit on threads or on memory allows no more
  }
  for (int k = 0; k < size - 1; ++k) helpers_[k]->offer(work);
  work(0);
  const auto is_over = [&] {
    return std::all_of(helpers_.begin(), helpers_.begin() + size - 1,
                       [](const auto& helper) { return helper->withdraw(); });
  };
  if (comes_soon(is_over)) return;
  while (!is_over()) {
    if (process_ != getpid()) throw std::runtime_error("a solve cannot go on in a forked child");
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

}  // namespace tightbound::sdp::detail
