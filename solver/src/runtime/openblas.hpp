#pragma once

// What OpenBLAS needs in order never to hang.
//
// - Its threaded routines spin until every thread that they asked for arrives, and their number is
//   one variable of the process. So each call runs on one thread, and the dense layer tiles.
// - Each call in progress holds a buffer, and OpenBLAS retries for ever when it cannot map one. So
//   under a limit on the address space the buffers are mapped beforehand, and calls take turns.
// - A spin lock guards each buffer, and a forked child would inherit it locked. So a fork waits for
//   the calls in progress.
//
// The count of those calls belongs to the process, as the buffers do.

namespace tightbound::sdp::detail {

/// Returns how many calls can run at once. Throws TooLarge if there is no room for one.
int reserve_blas_buffers();

/// Every call of BLAS or LAPACK is made while one of these lives. They do not nest, and nothing
/// else is done meanwhile.
class BlasCall {
 public:
  BlasCall();
  BlasCall(const BlasCall&) = delete;
  BlasCall& operator=(const BlasCall&) = delete;
  ~BlasCall();

 private:
  int callers_threads_;
};

}  // namespace tightbound::sdp::detail
