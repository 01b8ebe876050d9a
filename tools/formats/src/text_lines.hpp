// For formats that are lines of words, with comments after a #.
#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "ascii.hpp"
#include "input_file.hpp"
#include "text_number.hpp"

namespace amarch::formats {

struct WordLine {
  /// From 1.
  std::size_t number = 0;
  std::string_view text = {};
  /// At least one.
  std::vector<std::string_view> words = {};

  /// Refuses a word that is missing, or is no finite number. Such formats have no marks for
  /// thousands, so a comma is a decimal one.
  [[nodiscard]] double value(const InputFile& file, std::size_t place) const {
    if (place >= words.size())
      file.fail("line {}: a number is missing after {}", number, excerpt(words.back()));
    const auto found = parse_number(words[place]);
    if (!found || !std::isfinite(found->value))
      file.fail("line {}: {} is not a number", number, excerpt(words[place]));
    return found->value;
  }
};

/// As `take_word`, but a no-break space, as in text from a web page, ends a word too.
inline std::string_view take_spaced_word(std::string_view& text) {
  constexpr std::string_view no_break = "\u00A0";
  while (!text.empty() && (is_space(text[0]) || text.starts_with(no_break)))
    text.remove_prefix(is_space(text[0]) ? 1 : no_break.size());
  const std::string_view word = text.substr(0, text.find_first_of(whitespace));
  return take_front(text, std::min(word.size(), word.find(no_break)));
}

/// Those that have words. They point into `text`.
inline std::vector<WordLine> word_lines(std::string_view text) {
  std::vector<WordLine> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    WordLine line = {number, take_front(text, text.find_first_of("\r\n"))};
    take_front(text, text.starts_with("\r\n") ? 2 : 1);
    std::string_view rest = line.text;
    for (auto word = take_spaced_word(rest); !word.empty() && word[0] != '#';
         word = take_spaced_word(rest))
      line.words.push_back(word);
    if (!line.words.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace amarch::formats
