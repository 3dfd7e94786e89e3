#include "text/rows.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <stdexcept>

namespace pmukit::text {
namespace {

using Cursor = const char*;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_comment(char c) { return c == '%' || c == '#'; }
bool ends_row(char c) { return c == ';' || c == '\n' || c == ']' || is_comment(c); }
bool starts_with(Cursor at, Cursor end, std::string_view word) {
  return std::string_view(at, end - at).starts_with(word);
}

// Any number, correctly rounded, where the standard library can do that.
bool read_long_number([[maybe_unused]] Cursor& at, [[maybe_unused]] Cursor end,
                      [[maybe_unused]] double& value) {
#ifdef __cpp_lib_to_chars
  const auto [stop, error] = std::from_chars(at, end, value);
  at = stop;
  return error == std::errc();
#else
  return false;
#endif
}

bool read_unsigned(Cursor& at, Cursor end, double& value) {
  // Up to 15 digits and a power of ten are both exact, so one division rounds correctly.
  static constexpr double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  Cursor next = at;
  std::uint64_t mantissa = 0;
  auto read_digits = [&] {
    const Cursor first = next;
    for (; next < end && is_digit(*next); ++next) mantissa = mantissa * 10 + (*next - '0');
    return next - first;
  };
  const auto whole = read_digits();
  const auto decimals = next < end && *next == '.' ? (++next, read_digits()) : 0;
  if (whole + decimals == 0) {
    if (!starts_with(at, end, "Inf")) return false;
    value = std::numeric_limits<double>::infinity();
    at += 3;
    return true;
  }
  if (whole + decimals > 15 || (next < end && (*next == 'e' || *next == 'E'))) {
    return read_long_number(at, end, value);
  }
  value = static_cast<double>(mantissa) / powers[decimals];
  at = next;
  return true;
}

// Skips blanks and line continuations.
Cursor skip_blanks(Cursor at, Cursor end) {
  while (at < end) {
    if (is_blank(*at)) {
      ++at;
    } else if (*at == '.' && starts_with(at, end, "...")) {
      at = std::find(at, end, '\n');
      if (at < end) ++at;
    } else {
      break;
    }
  }
  return at;
}

// A sign belongs to a number only if it touches it: [1 -2] is plain, [1 - 2] and [1-2] are not.
bool read_row(Cursor& at, Cursor end, std::vector<double>& values, std::size_t most) {
  while (at < end && !ends_row(*at)) {
    const bool negative = *at == '-';
    if (negative || *at == '+') ++at;
    double value = 0;
    if (values.size() >= most || !read_unsigned(at, end, value) || at == end) return false;
    if (!is_blank(*at) && *at != ',' && !ends_row(*at)) return false;
    values.push_back(negative ? -value : value);
    at = skip_blanks(at, end);
    if (at < end && *at == ',') at = skip_blanks(at + 1, end);
  }
  return at < end;
}

Cursor skip_to_row(Cursor at, Cursor end) {
  while ((at = skip_blanks(at, end)) < end && ends_row(*at) && *at != ']') {
    at = is_comment(*at) ? std::find(at, end, '\n') : at + 1;
  }
  return at;
}

}  // namespace

Rows scan_rows(std::string_view text, std::size_t start, std::size_t most) {
  if (start > text.size()) throw std::invalid_argument("the start lies beyond the text");
  const Cursor begin = text.data(), end = begin + text.size();
  Rows rows;
  std::size_t width = 0;
  for (Cursor at = begin + start;;) {
    at = skip_to_row(at, end);
    rows.end = at - begin;
    const std::size_t before = rows.values.size();
    const bool plain = read_row(at, end, rows.values, most);
    const std::size_t cells = rows.values.size() - before;
    if (!plain || cells == 0 || (width != 0 && cells != width)) {
      rows.values.resize(before);
      return rows;
    }
    width = cells;
    rows.offsets.push_back(static_cast<std::int64_t>(rows.end));
  }
}

}  // namespace pmukit::text
