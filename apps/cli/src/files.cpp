#include "cli/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <fstream>
#include <memory>
#include <optional>
#include <random>
#include <system_error>

namespace tightbound::cli {
namespace {

namespace fs = std::filesystem;
using Write = std::function<void(std::ostream&)>;

/// A stream that writes to a descriptor, which it owns. A failure throws CannotWrite.
class Output : std::streambuf {
 public:
  /// Takes what open() or dup() returned.
  Output(int descriptor, const fs::path& name) : descriptor_(descriptor), name_(name) {
    check(descriptor >= 0);
  }
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output() override { close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }

  void fill(const Write& write) {
    std::ostream stream(this);
    stream.exceptions(std::ios::badbit);
    write(stream);
    sync();
  }

  /// Some file systems cannot sync, and say so by EINVAL.
  void send_to_disk() const { check(fsync(descriptor_) == 0 || errno == EINVAL); }

  void check(bool succeeded) const {
    if (!succeeded) throw CannotWrite(name_, errno);
  }

 private:
  int sync() override {
    for (const char* next = pbase(); next < pptr();) {
      const ssize_t written = ::write(descriptor_, next, pptr() - next);
      check(written >= 0 || errno == EINTR);
      if (written > 0) next += written;
    }
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    return 0;
  }

  int_type overflow(int_type next) override {
    sync();
    return next == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(next));
  }

  int descriptor_;
  const fs::path& name_;
  std::array<char, 1 << 14> buffer_{};
};

std::array<std::atomic<const char*>, 256> drafts{};

/// The name for a new file beside the target, which is removed in the end unless it was renamed.
class Draft {
 public:
  explicit Draft(const fs::path& target)
      : path_(target.parent_path() / (".tightbound-" + std::to_string(std::random_device()()))) {
    replace_in_list(nullptr, path());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    unlink(path());
    replace_in_list(path(), nullptr);
  }

  [[nodiscard]] const char* path() const { return path_.c_str(); }

 private:
  static void replace_in_list(const char* from, const char* to) {
    for (std::atomic<const char*>& slot : drafts) {
      if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
    }
  }

  fs::path path_;
};

/// Where the file really is or will be, so that a symbolic link to it stays a link.
fs::path resolved(const fs::path& path) {
  constexpr int most_links = 40;  // as in Linux
  fs::path target = fs::absolute(path);
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(target, ignored); ++links) {
    if (links == most_links) throw CannotWrite(path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

/// The descriptor that this process has open on that file. Opening the file again would give it a
/// second position, and each writer would overwrite the other.
std::optional<int> own_descriptor(const fs::path& path) {
  if (path.parent_path() == "/dev/fd" || path.parent_path() == "/proc/self/fd") {
    const std::string name = path.filename();
    int descriptor = -1;
    std::from_chars(name.data(), name.data() + name.size(), descriptor);
    return descriptor;
  }
  struct stat named {};
  if (stat(path.c_str(), &named) != 0) return std::nullopt;
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat own {};
    if (fstat(descriptor, &own) == 0 && own.st_dev == named.st_dev && own.st_ino == named.st_ino) {
      return descriptor;
    }
  }
  return std::nullopt;
}

void write_stream(const fs::path& path, const Write& write) {
  const std::optional<int> own = own_descriptor(path);
  Output output(own ? dup(*own) : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), path);
  // Another thread's row, or file, comes before this one or after it.
  flockfile(stdout);
  const auto unlock = [](FILE* file) { funlockfile(file); };
  const std::unique_ptr<FILE, decltype(unlock)> lock(stdout, unlock);
  output.fill(write);
}

/// Only this keeps other hard links, or another owner. It is not atomic, so the draft comes first.
void copy_in_place(const Draft& draft, const fs::path& path) {
  Output output(open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC), path);
  std::ifstream content(draft.path(), std::ios::binary);
  output.fill([&](std::ostream& file) { file << content.rdbuf(); });
  output.check(fs::file_size(path) == fs::file_size(draft.path()));
  output.send_to_disk();
}

}  // namespace

CannotWrite::CannotWrite(const fs::path& path, int error)
    : std::invalid_argument("cannot write '" + path.string() +
                            "': " + std::generic_category().message(error)),
      error(error) {}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || own_descriptor(path);
}

void check_writable(const fs::path& path) {
  if (path.empty()) throw std::invalid_argument("the file name is empty");
  if (is_stream(path)) return;
  const fs::path target = resolved(path);
  std::error_code ignored;
  if (fs::is_directory(target, ignored) || !path.has_filename()) throw CannotWrite(path, EISDIR);
  if ((access(target.c_str(), W_OK) != 0 && errno != ENOENT) ||
      access((target.parent_path() / "").c_str(), W_OK | X_OK) != 0) {
    throw CannotWrite(path, errno);
  }
}

void write_file(const fs::path& path, const Write& write) {
  check_writable(path);
  if (is_stream(path)) {
    write_stream(path, write);
    return;
  }
  const fs::path target = resolved(path);
  struct stat old {};
  const bool exists = stat(target.c_str(), &old) == 0;
  const Draft draft(target);
  Output output(open(draft.path(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666),
                path);
  output.fill(write);
  if (exists && (old.st_nlink > 1 || fchown(output.descriptor(), old.st_uid, old.st_gid) != 0)) {
    copy_in_place(draft, path);
    return;
  }
  if (exists) fchmod(output.descriptor(), old.st_mode);  // fails where there are no modes
  output.send_to_disk();
  output.check(std::rename(draft.path(), target.c_str()) == 0);
  // The new name is on the disk once the folder is. One that cannot be read cannot be synced.
  if (const int folder = open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0) {
    Output(folder, path).send_to_disk();
  }
}

void write_file(const fs::path& path, std::string_view content) {
  write_file(path, [content](std::ostream& file) { file << content; });
}

void remove_drafts() {
  for (const std::atomic<const char*>& slot : drafts) {
    if (const char* path = slot) unlink(path);
  }
}

}  // namespace tightbound::cli
