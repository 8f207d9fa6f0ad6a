#pragma once

#include <string>
#include <string_view>

namespace tightbound::pep::detail {

/// About how wide the text is drawn at a font size; it errs on the wide side.
[[nodiscard]] double text_width(std::string_view text, double size);

/// A text element at (x, y), whose `anchor` is start, middle or end. Text that is wider than `room`
/// is set smaller.
[[nodiscard]] std::string svg_text(double x, double y, std::string_view text, double size,
                                   std::string_view anchor, double room,
                                   std::string_view attributes = {});

}  // namespace tightbound::pep::detail
