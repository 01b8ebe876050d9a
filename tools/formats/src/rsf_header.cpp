#include "rsf_header.hpp"

#include "ascii.hpp"

namespace amarch::formats {
namespace {

std::string_view take_value(std::string_view& text) {
  if (!text.starts_with('"') && !text.starts_with('\''))
    return take_front(text, text.find_first_of(whitespace));
  const std::string ends = {take_front(text, 1).front(), '\r', '\n'};
  const std::string_view value = take_front(text, text.find_first_of(ends));
  take_front(text, 1);
  return value;
}

}  // namespace

RsfHeader parse_rsf_header(std::string_view text) {
  RsfHeader header;
  while (true) {
    take_front(text, text.find_first_not_of(whitespace));
    if (text.empty()) return header;
    if (text.starts_with('#')) {
      take_front(text, text.find_first_of("\r\n"));
      continue;
    }
    const std::string key(take_front(text, text.find_first_of("= \t\r\n\f\v")));
    if (!text.starts_with('=')) continue;
    text.remove_prefix(1);
    header[key] = take_value(text);
  }
}

}  // namespace amarch::formats
