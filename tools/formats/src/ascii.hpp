// Character classes that, unlike <cctype>, ignore the locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>

namespace amarch::formats {

inline constexpr auto npos = std::string_view::npos;
inline constexpr std::string_view whitespace = " \t\r\n\f\v";

inline bool is_space(char letter) {
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

inline bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

inline std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered)
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  return lowered;
}

/// Removes and returns the first `length` letters, or all if there are fewer.
inline std::string_view take_front(std::string_view& text, std::size_t length) {
  const std::string_view front = text.substr(0, length);
  text.remove_prefix(front.size());
  return front;
}

/// Removes and returns the next word; empty at the end.
inline std::string_view take_word(std::string_view& text) {
  take_front(text, text.find_first_not_of(whitespace));
  return take_front(text, text.find_first_of(whitespace));
}

/// Nothing unless all of `text` is the number, as C spells it.
template <class Number>
std::optional<Number> parse_plain(std::string_view text) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

/// Part of a file, short enough for a message.
inline std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 32);
  const auto continues_a_letter = [](char byte) { return (byte & 0xC0) == 0x80; };
  while (length > 0 && length < text.size() && continues_a_letter(text[length])) --length;
  std::string shown = "'";
  shown.append(text.substr(0, length)).append(length < text.size() ? "...'" : "'");
  for (const char unshown : {'\0', '\r', '\n'}) std::ranges::replace(shown, unshown, '?');
  return shown;
}

}  // namespace amarch::formats
