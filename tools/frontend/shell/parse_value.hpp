// Values of options. The parsing is strict and ignores the locale: "1x", "-1" for a count and "010"
// do not quietly become 1, 2^64 - 1 and 8. A bad one throws `std::invalid_argument`.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <concepts>
#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "frontend/shell/arguments.hpp"

namespace amarch::frontend {

inline bool is_number(std::string_view word, double& number) {
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && stop == word.data() + word.size();
}

template <class Number>
requires std::is_arithmetic_v<Number>
void parse_value(std::string_view text, Number& number) {
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc::result_out_of_range)
    throw std::invalid_argument(fmt::format("{} is out of range", text));
  if (error == std::errc() && stop == text.data() + text.size()) return;
  const char* expected = "a number";
  if (std::signed_integral<Number>) expected = "a whole number";
  if (std::unsigned_integral<Number>) expected = "a whole number, 0 or more";
  throw std::invalid_argument(fmt::format("'{}' is not {}", text, expected));
}

template <class Enum>
requires std::is_enum_v<Enum>
void parse_value(std::string_view text, Enum& value) {
  for (std::size_t index = 0; index < names<Enum>.size(); ++index) {
    if (text != names<Enum>[index]) continue;
    value = static_cast<Enum>(index);
    return;
  }
  throw std::invalid_argument(
      fmt::format("'{}' is not one of {}", text, fmt::join(names<Enum>, ", ")));
}

inline void parse_value(std::string_view text, std::string& value) {
  value = text;
}

inline void parse_value(std::string_view text, std::filesystem::path& path) {
  if (text.empty()) throw std::invalid_argument("the file name is empty");
  path = text;
}

template <class Value>
void parse_value(std::string_view text, std::optional<Value>& value) {
  parse_value(text, value.emplace());
}

/// A list separated by commas.
template <class Value>
void parse_value(std::string_view text, std::vector<Value>& values) {
  values.clear();
  while (true) {
    const std::size_t comma = text.find(',');
    parse_value(text.substr(0, comma), values.emplace_back());
    if (comma == std::string_view::npos) return;
    text.remove_prefix(comma + 1);
  }
}

inline void parse_value(std::string_view text, std::vector<bool>& answers) {
  std::vector<std::string> words;
  parse_value(text, words);
  answers.clear();
  for (const std::string& word : words) {
    if (word != "yes" && word != "no")
      throw std::invalid_argument(fmt::format("'{}' is not yes or no", word));
    answers.push_back(word == "yes");
  }
}

/// Such as a=1,b=2.
inline void parse_value(std::string_view text, std::map<std::string, double>& values) {
  std::vector<std::string> pairs;
  parse_value(text, pairs);
  for (const std::string_view pair : pairs) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string_view::npos)
      throw std::invalid_argument(fmt::format("'{}' is not NAME=VALUE", pair));
    const auto [value, is_new] = values.emplace(pair.substr(0, equals), 0);
    if (!is_new) throw std::invalid_argument(fmt::format("{} is given twice", value->first));
    parse_value(pair.substr(equals + 1), value->second);
  }
}

/// Such as 10,20 or 10,20@0.5.
template <class Number>
void parse_value(std::string_view text, SourceArgument<Number>& source) {
  const std::size_t at = text.find('@');
  parse_value(text.substr(0, at), source.at);
  if (at != std::string_view::npos) parse_value(text.substr(at + 1), source.time);
}

}  // namespace amarch::frontend
