#include "out_of_memory.hpp"

#include <gmp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>

#include "cli/command.hpp"

extern "C" [[gnu::weak]] int blas_server_avail;

namespace tightbound::cli {
namespace {

/// In bytes; 0 if there is none.
rlim_t address_space_limit() {
  rlimit all{RLIM_INFINITY, RLIM_INFINITY};
  rlimit data = all;
  getrlimit(RLIMIT_AS, &all);
  getrlimit(RLIMIT_DATA, &data);
  const rlim_t limit = std::min(all.rlim_cur, data.rlim_cur);
  return limit == RLIM_INFINITY ? 0 : limit;
}

/// As it is loaded, OpenBLAS maps 128 MB for each of its threads, and retries for ever if it
/// cannot. We never use them, so under a limit it is told that they are set up.
void spare_openblas_buffers() {
  if (&blas_server_avail != nullptr && address_space_limit() > 0) blas_server_avail = 1;
}

// This runs before any library's initialisation, which only a program can arrange.
[[gnu::used, gnu::section(".preinit_array")]] void (*const at_start)() = spare_openblas_buffers;

std::array<char, 64> program_name{};
std::terminate_handler usual_terminate = nullptr;

void* or_exit(void* memory) {
  if (memory == nullptr) exit_out_of_memory();
  return memory;
}

// A destructor or a thread may run out too.
[[noreturn]] void on_terminate() {
  try {
    if (std::current_exception()) throw;
  } catch (const std::bad_alloc&) {
    exit_out_of_memory();
  } catch (...) {
    usual_terminate();
  }
  std::abort();
}

}  // namespace

void catch_failed_allocations(const std::string& program) {
  program.copy(program_name.data(), program_name.size() - 1);
  usual_terminate = std::set_terminate(on_terminate);
  // GMP's own functions abort, and it does not allow them to throw.
  mp_set_memory_functions([](std::size_t size) { return or_exit(std::malloc(size)); },
                          [](void* old, std::size_t /*old_size*/, std::size_t size) {
                            return or_exit(std::realloc(old, size));
                          },
                          nullptr);
}

void exit_out_of_memory() {
  remove_drafts();
  if (const rlim_t limit = address_space_limit(); limit > 0) {
    std::fprintf(stderr, "%s: out of memory: the address space is limited to %lu MB (ulimit)\n",
                 program_name.data(), static_cast<unsigned long>(limit >> 20));
  } else {
    std::fprintf(stderr, "%s: out of memory; try a smaller problem\n", program_name.data());
  }
  _exit(exit_refused);
}

}  // namespace tightbound::cli
