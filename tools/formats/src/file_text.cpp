#include "file_text.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "ascii.hpp"
#include "foreign.hpp"
#include "text_decoding.hpp"

namespace amarch::formats {

FileText read_text(InputFile& file, TableKind kind) {
  const auto is_control = [](unsigned char at) {
    return at < ' ' && !is_space(static_cast<char>(at));
  };
  const auto refuse = [&] {
    refuse_foreign_name(file);
    if (kind == TableKind::stations) file.fail("is not text; save the table as CSV");
    file.fail(
        "not text, or in a format that its name does not show; for raw binary, give --shape and "
        "--dtype");
  };
  // Early, so that a large binary file is not read whole.
  constexpr std::size_t sample = 4096;
  const std::string start = utf8_of(std::string(file.peek(sample)));
  if (std::ranges::count_if(start, [&](char at) { return at != 0 && is_control(at); }) > 64)
    refuse();

  std::string bytes = file.take_rest();
  const bool guessed = kind == TableKind::stations && is_legacy_text(bytes);
  std::string text = utf8_of(std::move(bytes));
  if (text.ends_with('\x1A')) text.pop_back();  // how DOS ends a file
  if (std::ranges::any_of(text, is_control)) refuse();
  return {std::move(text), guessed};
}

}  // namespace amarch::formats
