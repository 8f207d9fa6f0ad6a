#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <string_view>

#include "io/text_source.hpp"

namespace tightbound::sdp::io {

/// Throws std::invalid_argument.
[[noreturn]] void refuse_line(std::size_t line, const std::string& cause);

/// A field in quotes, shortened, and with its unprintable bytes escaped.
[[nodiscard]] std::string quote_field(std::string_view field);

/// Splits SDPA text into lines and fields, in constant memory however long a line is.
class Scanner {
 public:
  explicit Scanner(std::istream& input) : source_(input) {}

  /// Leaves the current line for the next one that has a field. Returns false at the end.
  bool next_line();
  /// The next field of the line, valid until the next call. Empty at the line's end or comment.
  std::string_view field();

  /// A finite number; `what` names it in a refusal.
  [[nodiscard]] double real(std::string_view field, const char* what) const;
  /// A whole number, which may be written as a real one. Huge ones are clamped to +-1e15.
  /// `hint` ends the refusal of a fraction.
  [[nodiscard]] long whole(std::string_view field, const char* what, const char* hint = "") const;

  [[nodiscard]] std::size_t line() const { return line_; }
  /// Whether the fields of this line so far include two with a bare comma between digits.
  [[nodiscard]] bool has_comma_in_digits() const { return comma_in_digits_; }
  /// Whether some are parted by such a comma and others by blanks alone, as in "1,5 2,5".
  [[nodiscard]] bool has_decimal_comma() const { return comma_in_digits_ && blank_gap_; }
  /// How many brackets are open at this point.
  [[nodiscard]] long open_brackets() const { return open_brackets_; }

  [[noreturn]] void refuse(const std::string& cause) const { refuse_line(line_, cause); }

 private:
  /// Makes a whole field's worth of text available, if the input has that much left.
  void look_ahead();
  void refill();
  void skip_separators();
  void skip_rest_of_line();
  void refuse_extension() const;
  [[nodiscard]] bool at_end() const { return at_ == text_.size(); }

  TextSource source_;
  std::string text_;
  std::size_t at_ = 0;
  bool exhausted_ = false;
  std::size_t bytes_passed_ = 0;
  std::size_t fields_ = 0;
  std::size_t line_ = 0;
  long open_brackets_ = 0;

  bool first_field_ = true;
  bool punctuation_passed_ = false;
  bool comma_in_digits_ = false;
  bool blank_gap_ = false;
};

/// Whether a field starts a label, such as "= mDIM", rather than a number.
[[nodiscard]] bool is_label(std::string_view field);

}  // namespace tightbound::sdp::io
