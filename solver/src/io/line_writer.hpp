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

  void integer(long value) { number(value); }

  void real(double value) {
    if (digits_ == Digits::shortest) return number(value);
    number(value, std::chars_format::scientific, 18);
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
  void number(auto value, auto... format) {
    std::array<char, 32> field{};
    if (!line_is_empty_) buffer_ += ' ';
    buffer_.append(field.begin(), std::to_chars(field.begin(), field.end(), value, format...).ptr);
    line_is_empty_ = false;
  }

  std::ostream& output_;
  Digits digits_;
  std::string buffer_;
  bool line_is_empty_ = true;
};

}  // namespace tightbound::sdp::io
