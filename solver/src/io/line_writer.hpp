#pragma once

#include <array>
#include <charconv>
#include <ostream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tightbound::sdp::io {

/// Writes lines of numbers whatever the stream's locale. Each double reads back as itself.
class LineWriter {
 public:
  enum class Digits : bool { shortest, eighteen_decimals };

  LineWriter(std::ostream& output, Digits digits) : output_(output), digits_(digits) {}

  void text(std::string_view text) { buffer_ += text; }

  void integer(long value) { append(std::to_chars(field_.begin(), field_.end(), value).ptr); }

  void real(double value) {
    append(digits_ == Digits::shortest ? std::to_chars(field_.begin(), field_.end(), value).ptr
                                       : std::to_chars(field_.begin(), field_.end(), value,
                                                       std::chars_format::scientific, 18)
                                             .ptr);
  }

  void end_line() {
    buffer_ += '\n';
    line_is_empty_ = true;
    if (buffer_.size() > 1 << 16) flush();
  }

  /// The matrix is numbered as in the file, and the rest from 0.
  void entry(int matrix, int block, int row, int column, double value) {
    for (const int index : {matrix, block + 1, row + 1, column + 1}) integer(index);
    real(value);
    end_line();
  }

  void flush() {
    output_.write(buffer_.data(), std::ssize(buffer_)).flush();
    if (!output_) throw std::runtime_error("the output cannot be written");
    buffer_.clear();
  }

 private:
  void append(const char* end) {
    if (!line_is_empty_) buffer_ += ' ';
    buffer_.append(field_.data(), end - field_.data());
    line_is_empty_ = false;
  }

  std::ostream& output_;
  Digits digits_;
  std::string buffer_;
  std::array<char, 32> field_{};
  bool line_is_empty_ = true;
};

}  // namespace tightbound::sdp::io
