#pragma once

#include <cstddef>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

namespace tightbound::sdp::io {

/// The text of a stream as UTF-8, a piece at a time. Gzip and the encoding are told from the first
/// bytes. Damaged input throws std::invalid_argument.
class TextSource {
 public:
  static constexpr std::size_t piece_bytes = 1 << 16;

  explicit TextSource(std::istream& input);
  TextSource(const TextSource&) = delete;
  TextSource& operator=(const TextSource&) = delete;
  ~TextSource();

  /// Appends the next piece. Returns false once the input has ended.
  bool append_to(std::string& text);

 private:
  struct Inflater;

  /// These fill `piece_bytes` unless the input ends first, and return the count.
  std::size_t read_stream(char* bytes);
  std::size_t inflate_stream(char* bytes);

  void skip_padding();
  void detect_encoding();
  void append_wide(std::string& text) const;

  std::istream& input_;
  std::unique_ptr<Inflater> inflater_;
  std::vector<char> piece_;
  std::size_t piece_size_ = 0;
  std::size_t unit_bytes_ = 1;
  bool big_endian_ = false;
};

}  // namespace tightbound::sdp::io
