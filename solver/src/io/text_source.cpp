#include "io/text_source.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <istream>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace tightbound::sdp::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view gzip_magic = "\x1f\x8b";

void refuse_other_archives(std::string_view start) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> archives{{
      {"BZh", "bzip2"},
      {"\xfd\x37zXZ", "xz"},
      {"\x28\xb5\x2f\xfd", "zstd"},
      {"PK\x03\x04", "zip"},
      {gzip_magic, "gzip twice"},
  }};
  for (const auto& [magic, name] : archives) {
    if (start.starts_with(magic)) {
      throw std::invalid_argument(std::string("the input is packed with ") + name +
                                  ": unpack it first");
    }
  }
  constexpr std::size_t tar_magic_at = 257;
  if (start.size() > tar_magic_at && start.substr(tar_magic_at).starts_with("ustar") &&
      start[tar_magic_at - 1] == '\0') {
    throw std::invalid_argument("the input is a tar archive: unpack it first");
  }
}

}  // namespace

struct TextSource::Inflater {
  Inflater(std::vector<char> first_piece, std::size_t size) : packed(std::move(first_piece)) {
    if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
    offer(size);
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream); }

  void offer(std::size_t size) {
    stream.next_in = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(size);
  }

  z_stream stream{};
  std::vector<char> packed;
  bool between_members = false;
};

TextSource::TextSource(std::istream& input) : input_(input), piece_(piece_bytes) {
  if (!input_) throw std::invalid_argument("the input cannot be read");
  piece_size_ = read_stream(piece_.data());
  if (std::string_view(piece_.data(), piece_size_).starts_with(gzip_magic)) {
    inflater_ = std::make_unique<Inflater>(piece_, piece_size_);
    piece_size_ = inflate_stream(piece_.data());
  }
  refuse_other_archives({piece_.data(), piece_size_});
  detect_encoding();
}

TextSource::~TextSource() = default;

bool TextSource::append_to(std::string& text) {
  if (piece_size_ == 0) {
    piece_size_ = inflater_ ? inflate_stream(piece_.data()) : read_stream(piece_.data());
    if (piece_size_ == 0) return false;
  }
  if (unit_bytes_ == 1) {
    text.append(piece_.data(), piece_size_);
  } else {
    append_wide(text);
  }
  piece_size_ = 0;
  return true;
}

std::size_t TextSource::read_stream(char* bytes) {
  if (input_.eof()) return 0;
  input_.read(bytes, piece_bytes);
  if (input_.bad()) throw std::invalid_argument("the input cannot be read");
  return static_cast<std::size_t>(input_.gcount());
}

std::size_t TextSource::inflate_stream(char* bytes) {
  z_stream& stream = inflater_->stream;
  stream.next_out = reinterpret_cast<Bytef*>(bytes);
  stream.avail_out = piece_bytes;
  while (stream.avail_out > 0) {
    if (stream.avail_in == 0) inflater_->offer(read_stream(inflater_->packed.data()));
    if (inflater_->between_members) {
      if (stream.avail_in > 0 && *stream.next_in == 0) skip_padding();
      if (stream.avail_in == 0) break;
      inflateReset(&stream);
    }
    const int status = inflate(&stream, Z_NO_FLUSH);
    inflater_->between_members = status == Z_STREAM_END;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) throw std::invalid_argument("the gzip stream is truncated");
    if (status != Z_OK && status != Z_STREAM_END) {
      throw std::invalid_argument(std::string("the gzip stream is damaged: ") +
                                  (stream.msg != nullptr ? stream.msg : "unknown cause"));
    }
  }
  return piece_bytes - stream.avail_out;
}

// Tapes and block devices fill the last block with zeros, which gzip ignores.
void TextSource::skip_padding() {
  constexpr std::size_t most_padding = 16 << 20;  // so that an endless input is refused
  const z_stream& stream = inflater_->stream;
  for (std::size_t padding = 0; stream.avail_in > 0;) {
    if (std::any_of(stream.next_in, stream.next_in + stream.avail_in, std::identity())) {
      throw std::invalid_argument("the gzip stream is damaged: data follows its padding");
    }
    padding += stream.avail_in;
    if (padding > most_padding) {
      throw std::invalid_argument("the gzip stream's padding is over the limit of 16 MiB");
    }
    inflater_->offer(read_stream(inflater_->packed.data()));
  }
}

// Without a byte-order mark the first character is ASCII, so its zero bytes tell the encoding.
void TextSource::detect_encoding() {
  if (piece_size_ < 4) return;
  const std::string_view start(piece_.data(), 4);
  const auto zero = [&](int k) { return start[k] == '\0'; };
  if (zero(0) && zero(1)) {
    unit_bytes_ = zero(3) ? 1 : 4;
    big_endian_ = true;
  } else if (zero(2) && zero(3) && (zero(1) || start.starts_with("\xff\xfe"sv))) {
    unit_bytes_ = 4;
  } else if (zero(0) || start.starts_with("\xfe\xff"sv)) {
    unit_bytes_ = 2;
    big_endian_ = true;
  } else if (zero(1) || start.starts_with("\xff\xfe"sv)) {
    unit_bytes_ = 2;
  }
}

void TextSource::append_wide(std::string& text) const {
  if (piece_size_ % unit_bytes_ != 0) {
    throw std::invalid_argument("the UTF-" + std::to_string(8 * unit_bytes_) +
                                " text is truncated in the middle of a character");
  }
  for (std::size_t at = 0; at < piece_size_; at += unit_bytes_) {
    std::uint32_t code = 0;
    for (std::size_t k = 0; k < unit_bytes_; ++k) {
      const char byte = piece_[at + (big_endian_ ? k : unit_bytes_ - 1 - k)];
      code = code << 8 | static_cast<unsigned char>(byte);
    }
    // Characters past the basic plane can stand only in comments, so any stand-in will do.
    if (code > 0xffff || (code >= 0xd800 && code < 0xe000)) code = '?';
    if (code < 0x80) {
      text += static_cast<char>(code);
      continue;
    }
    if (code < 0x800) {
      text += static_cast<char>(0xc0 | code >> 6);
    } else {
      text += static_cast<char>(0xe0 | code >> 12);
      text += static_cast<char>(0x80 | (code >> 6 & 0x3f));
    }
    text += static_cast<char>(0x80 | (code & 0x3f));
  }
}

}  // namespace tightbound::sdp::io
