#include "plot/svg_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

namespace tightbound::pep::detail {

namespace {

/// The length of the UTF-8 character that starts the text, or 0 if XML does not allow it.
std::size_t xml_character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= 0x20 ? 1 : 0;
  const std::size_t length = std::countl_one(lead);
  if (length < 2 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(next);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least{0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool allowed = code >= least[length - 2] && code <= 0x10FFFF && !surrogate &&
                       code != 0xFFFE && code != 0xFFFF;
  return allowed ? length : 0;
}

/// Any bytes as XML text: markup is escaped, and what XML cannot hold becomes U+FFFD.
std::string escape_xml(std::string_view text) {
  constexpr std::string_view special = "&<>\"\n\t";
  constexpr std::array escapes{"&amp;", "&lt;", "&gt;", "&quot;", " ", " "};
  std::string escaped;
  while (!text.empty()) {
    const std::size_t length = xml_character_length(text);
    const std::size_t place = special.find(text[0]);
    escaped += place < special.size() ? escapes[place]
               : length > 0           ? text.substr(0, length)
                                      : "\uFFFD";
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return escaped;
}

}  // namespace

double text_width(std::string_view text, double size) {
  double width = 0;
  for (const char byte : text) {
    if ((static_cast<unsigned char>(byte) & 0xC0U) == 0x80) continue;  // within a character
    const bool narrow = std::string_view(" ,.:;'()*/-fijlrt").find(byte) != std::string_view::npos;
    const bool wide = (byte >= 'A' && byte <= 'Z') || byte == 'm' || byte == 'w' || byte == '=';
    width += narrow ? 0.38 : (wide ? 0.8 : 0.64);
  }
  return width * size;
}

std::string svg_text(double x, double y, std::string_view text, double size,
                     std::string_view anchor, double room, std::string_view attributes) {
  if (text.empty()) return {};
  size *= std::min(1.0, room / text_width(text, size));
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" font-size="{:.1f}" text-anchor="{}"{}{}>{})", x,
                     y, size, anchor, attributes.empty() ? "" : " ", attributes, escape_xml(text)) +
         "</text>\n";
}

}  // namespace tightbound::pep::detail
