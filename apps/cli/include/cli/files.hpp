#pragma once

// The one writer of files, for the programs and for the Python package.

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <stdexcept>
#include <string_view>

namespace tightbound::cli {

class CannotWrite : public std::invalid_argument {
 public:
  CannotWrite(const std::filesystem::path& path, int error);
  int error;  ///< as errno
};

/// Writes a file whole or not at all: if anything throws, what was at `path` is still there. The
/// file keeps its mode, owner and links, and is on the disk when this returns.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::filesystem::path& path, std::string_view content);

/// Whether write_file() adds to it in place: a device, a pipe, or the process's own output.
[[nodiscard]] bool is_stream(const std::filesystem::path& path);

/// Throws std::invalid_argument, with the cause, unless write_file() could write there.
void check_writable(const std::filesystem::path& path);

/// Removes the files that are half written, when the process must end at once. Safe in a signal
/// handler.
void remove_drafts();

}  // namespace tightbound::cli
