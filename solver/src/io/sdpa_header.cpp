#include "io/sdpa_header.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "io/limits.hpp"

namespace tightbound::sdp::io {
namespace {

void expect_line(Scanner& scanner, const std::string& missing) {
  if (scanner.next_line()) return;
  if (scanner.line() == 0) throw std::invalid_argument("the input is empty");
  scanner.refuse("the header is truncated: the input ends before " + missing);
}

bool ends_numbers(std::string_view field) { return field.empty() || is_label(field); }

long read_count(Scanner& scanner, const char* what, long least, long most) {
  expect_line(scanner, what);
  const std::string field(scanner.field());
  if (is_label(field)) {
    scanner.refuse("expected " + (what + (", found " + quote_field(field))) +
                   ": in SDPA's sparse format a title or a comment starts with \" or *");
  }
  const long count = scanner.whole(field, what);
  const std::string subject = what + (" " + quote_field(field));
  if (count < least) scanner.refuse(subject + " must be at least " + std::to_string(least));
  if (count > most) scanner.refuse(subject + " is over the limit of " + std::to_string(most));
  if (!ends_numbers(scanner.field())) {
    refuse_decimal_commas(scanner, true);
    scanner.refuse(what + std::string(" must be the only number on its line"));
  }
  return count;
}

/// Where a list of numbers stood.
struct ListPlace {
  std::size_t first_line = 0;
  long on_last_line = 0;
  bool bracketed = false;  ///< whether its last line began inside brackets
};

/// Passes `count` fields to `take`. The list may be wrapped, and must end with a line.
template <class Take>
ListPlace read_list(Scanner& scanner, long count, const std::string& items, const Take& take) {
  const std::string all = "the " + std::to_string(count) + " " + items;
  const long outer_brackets = scanner.open_brackets();
  ListPlace place;
  for (long taken = 0; taken < count;) {
    place.bracketed = scanner.open_brackets() > outer_brackets;
    expect_line(scanner, taken == 0 ? all : "the last of " + all);
    if (taken == 0) place.first_line = scanner.line();
    const long before = taken;
    std::string_view field = scanner.field();
    for (; taken < count && !field.empty() && field[0] != '='; field = scanner.field()) {
      take(field);
      ++taken;
    }
    place.on_last_line = taken - before;
    const bool has_extra = !ends_numbers(field);
    refuse_decimal_commas(scanner, has_extra);
    if (has_extra && before == 0) {
      scanner.refuse("there are more numbers than " + all + " that the header announces");
    }
    if (has_extra || (taken < count && !field.empty())) {
      refuse_line(place.first_line,
                  "expected " + all + ", but found " + std::to_string(has_extra ? before : taken) +
                      (has_extra ? ", and line " + std::to_string(scanner.line()) +
                                       " has too many numbers to be the rest"
                                 : ""));
    }
  }
  return place;
}

std::vector<int> read_block_sizes(Scanner& scanner, long count) {
  std::vector<int> sizes;
  long total = 0;
  read_list(scanner, count, "block sizes", [&](std::string_view field) {
    const long size = scanner.whole(field, "the block size");
    if (size == 0) scanner.refuse("block " + std::to_string(sizes.size() + 1) + " has size 0");
    if (size > limits::psd_block_size) {
      scanner.refuse("the block size " + quote_field(field) + " is over the limit of " +
                     std::to_string(limits::psd_block_size));
    }
    total += std::abs(size);
    if (total > limits::total_size) {
      scanner.refuse("the sum of the block sizes is over the limit of " +
                     std::to_string(limits::total_size));
    }
    sizes.push_back(static_cast<int>(size));
  });
  return sizes;
}

/// Whether the last five costs, of which the first four were digits, also make a valid entry.
bool ends_like_an_entry(const SdpaHeader& header) {
  const double* const last = &header.costs[header.costs.size() - 5];
  if (last[0] > static_cast<double>(header.costs.size()) || last[1] < 1 ||
      last[1] > static_cast<double>(header.block_sizes.size())) {
    return false;
  }
  const int size = header.block_sizes[static_cast<std::size_t>(last[1]) - 1];
  const auto inside = [&](double index) { return index >= 1 && index <= std::abs(size); };
  return inside(last[2]) && inside(last[3]) && (size > 0 || last[2] == last[3]);
}

void read_costs(Scanner& scanner, long count, SdpaHeader& header) {
  unsigned digits_only = 0;  // a bit for each cost, the latest lowest
  const ListPlace place = read_list(scanner, count, "costs", [&](std::string_view field) {
    header.costs.push_back(scanner.real(field, "the cost"));
    digits_only <<= 1;
    if (field.find_first_not_of("0123456789") == std::string_view::npos) digits_only |= 1;
  });
  // A cost vector that is five short would swallow the first entry.
  if (place.on_last_line == 5 && place.first_line != scanner.line() && !place.bracketed &&
      (digits_only & 0b11110) == 0b11110 && ends_like_an_entry(header)) {
    scanner.refuse(
        "this is either an entry after too few costs, or the end of the cost vector: write all " +
        std::to_string(count) + " costs on one line, or in braces");
  }
}

}  // namespace

void refuse_decimal_commas(const Scanner& scanner, bool has_extra_numbers) {
  if (scanner.has_decimal_comma() || (has_extra_numbers && scanner.has_comma_in_digits())) {
    scanner.refuse(std::string(has_extra_numbers ? "too many numbers, or " : "") +
                   "a decimal comma or a thousands separator: write 1234.5, not 1234,5 or 1,234.5");
  }
}

SdpaHeader read_sdpa_header(Scanner& scanner) {
  const long rows = read_count(scanner, "the number of constraints", 0, limits::rows);
  const long blocks = read_count(scanner, "the number of blocks", 1, limits::blocks);
  SdpaHeader header;
  header.block_sizes = read_block_sizes(scanner, blocks);
  read_costs(scanner, rows, header);
  return header;
}

}  // namespace tightbound::sdp::io
