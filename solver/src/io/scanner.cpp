#include "io/scanner.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "io/limits.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::io {
namespace {

// The kinds up to `comment` continue a field; those after `line_end` part two fields.
enum class Kind : std::uint8_t { plain, comment, equals, line_end, blank, comma, open, close };

constexpr std::array<Kind, 256> character_kinds = [] {
  std::array<Kind, 256> kinds{};
  const auto mark = [&](std::string_view characters, Kind kind) {
    for (const char c : characters) kinds[static_cast<unsigned char>(c)] = kind;
  };
  mark("*\"#%", Kind::comment);
  mark("=", Kind::equals);
  mark(std::string_view("\n\r\0", 3), Kind::line_end);  // the buffer ends with a zero
  mark(" \t\v\f;\x1a", Kind::blank);
  mark(",", Kind::comma);
  mark("{([", Kind::open);
  mark("})]", Kind::close);
  return kinds;
}();

Kind kind_of(char c) { return character_kinds[static_cast<unsigned char>(c)]; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
char to_upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }
bool is_letter(char c) { return to_upper(c) >= 'A' && to_upper(c) <= 'Z'; }

/// Replaces the byte-order mark, and the spaces and minus signs of typeset text, by ASCII.
void replace_typography(std::string& text) {
  unsigned char bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  if (bits < 0x80) return;

  constexpr std::array<std::pair<std::string_view, char>, 4> replacements{
      {{"\xef\xbb\xbf", ' '}, {"\xc2\xa0", ' '}, {"\xe2\x80\xaf", ' '}, {"\xe2\x88\x92", '-'}}};
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    char c = text[at];
    for (const auto& [sequence, ascii] : replacements) {
      if (c == sequence[0] && std::string_view(text).substr(at).starts_with(sequence)) {
        c = ascii;
        at += sequence.size() - 1;
      }
    }
    text[kept++] = c;
  }
  text.resize(kept);
}

/// As std::from_chars on the whole field, with a leading plus and Fortran's D exponent.
std::errc parse_real(std::string_view field, double& value) {
  if (field.size() > 1 && field[0] == '+' && field[1] != '-') field.remove_prefix(1);
  const char* const end = field.data() + field.size();
  const auto [stop, error] = std::from_chars(field.data(), field.data() + field.size(), value);
  if (stop == end) return error;
  if (stop == field.data() || to_upper(*stop) != 'D') return std::errc::invalid_argument;

  std::string copy(field);
  copy[stop - field.data()] = 'e';
  const auto second = std::from_chars(copy.data(), copy.data() + copy.size(), value);
  return second.ptr == copy.data() + copy.size() ? second.ec : std::errc::invalid_argument;
}

}  // namespace

void refuse_line(std::size_t line, const std::string& cause) {
  throw std::invalid_argument("line " + std::to_string(line) + ": " + cause);
}

std::string quote_field(std::string_view field) {
  constexpr std::size_t shown = 40;
  constexpr std::string_view hex = "0123456789abcdef";
  std::string text = "'";
  for (const char c : field.substr(0, shown)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= ' ' && byte <= '~') {
      text += c;
    } else {
      text += {'\\', 'x', hex[byte >> 4], hex[byte & 15]};
    }
  }
  return text + (field.size() > shown ? "...'" : "'");
}

bool is_label(std::string_view field) {
  double value = 0;
  return field[0] == '=' || (is_letter(field[0]) && parse_real(field, value) != std::errc());
}

inline void Scanner::look_ahead() {
  while (text_.size() - at_ <= 2 * limits::field_bytes && !exhausted_) refill();
}

void Scanner::refill() {
  bytes_passed_ += at_;
  if (bytes_passed_ > limits::free_text_bytes + limits::text_bytes_per_field * fields_) {
    refuse("the text is over the limit of " + std::to_string(limits::free_text_bytes >> 20) +
           " MiB plus " + std::to_string(limits::text_bytes_per_field) +
           " bytes a number: remove the comments and the blank space");
  }
  detail::poll("reading the file");
  text_.erase(0, at_);
  at_ = 0;
  exhausted_ = !source_.append_to(text_);
  replace_typography(text_);
}

inline void Scanner::skip_separators() {
  for (;; ++at_) {
    look_ahead();
    const Kind kind = kind_of(text_[at_]);
    if (kind <= Kind::line_end) return;
    if (kind == Kind::blank) continue;
    punctuation_passed_ = true;
    open_brackets_ += static_cast<int>(kind == Kind::open) - static_cast<int>(kind == Kind::close);
  }
}

void Scanner::skip_rest_of_line() {
  for (look_ahead(); kind_of(text_[at_]) != Kind::line_end; look_ahead()) ++at_;
  if (at_end()) return;
  if (text_[at_] == '\0') refuse("a zero byte: the input is damaged, or is not text");
  at_ += text_[at_] == '\r' && text_[at_ + 1] == '\n' ? 2 : 1;
}

// SCIP-SDP's extensions look like comments, and to skip them would solve a relaxation.
void Scanner::refuse_extension() const {
  if (text_[at_] != '*') return;
  std::size_t at = at_ + 1;
  while (kind_of(text_[at]) == Kind::blank) ++at;
  const bool attached = at == at_ + 1;
  std::string word;
  while (is_letter(text_[at]) || is_digit(text_[at])) word += to_upper(text_[at++]);
  const bool as_keyword = attached && text_.compare(at_ + 1, word.size(), word) == 0;
  while (kind_of(text_[at]) == Kind::blank || text_[at] == '*') ++at;
  if (!as_keyword && kind_of(text_[at]) != Kind::line_end) return;
  if (word == "INTEGER" || word == "RANK1") {
    refuse("the *" + word + " section asks for " +
           (word == "RANK1" ? "blocks of rank one" : "integer variables") +
           ", which are not supported: remove the section to solve the relaxation");
  }
}

bool Scanner::next_line() {
  while (true) {
    if (line_ > 0) skip_rest_of_line();
    look_ahead();
    if (at_end()) return false;
    ++line_;
    skip_separators();
    const Kind kind = kind_of(text_[at_]);
    if (kind == Kind::comment) {
      refuse_extension();
    } else if (kind != Kind::line_end) {
      first_field_ = true;
      comma_in_digits_ = blank_gap_ = false;
      return true;
    }
  }
}

std::string_view Scanner::field() {
  punctuation_passed_ = false;
  skip_separators();
  const char* const start = text_.data() + at_;
  const Kind kind = kind_of(*start);
  if (kind == Kind::comment || kind == Kind::line_end) return {};

  const char* end = start + 1;
  while (kind_of(*end) <= Kind::comment) ++end;
  const std::string_view field(start, end - start);
  if (field.size() > limits::field_bytes) {
    refuse(quote_field(field) + " is over the limit of " + std::to_string(limits::field_bytes) +
           " characters");
  }
  at_ += field.size();
  ++fields_;

  comma_in_digits_ |= *end == ',' && is_digit(end[-1]) && is_digit(end[1]);
  blank_gap_ |= !first_field_ && !punctuation_passed_ && kind == Kind::plain && !is_letter(*start);
  first_field_ = false;
  return field;
}

double Scanner::real(std::string_view field, const char* what) const {
  double value = 0;
  const std::errc error = parse_real(field, value);
  if (error == std::errc() && std::isfinite(value)) return value;
  const char* const cause = error == std::errc() ? " is not finite"
                            : error == std::errc::result_out_of_range
                                ? " is outside the range of double precision"
                                : " is not a number";
  refuse(what + (" " + quote_field(field)) + cause);
}

long Scanner::whole(std::string_view field, const char* what, const char* hint) const {
  if (field.size() <= 9 && std::ranges::all_of(field, is_digit)) {
    long value = 0;
    for (const char c : field) value = 10 * value + (c - '0');
    return value;
  }
  const double value = real(field, what);
  if (value != std::trunc(value)) {
    refuse(what + (" " + quote_field(field)) + " is not a whole number" + hint);
  }
  return static_cast<long>(std::clamp(value, -1e15, 1e15));
}

}  // namespace tightbound::sdp::io
