// Netpbm's grey maps, binary (P5) and plain (P2). A pixel's grey level is its value.
#include <algorithm>
#include <cstdint>
#include <string>

#include "ascii.hpp"
#include "readers.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

/// Takes the next word and leaves the whitespace after it. Empty at the end.
std::string_view take_token(std::string_view& text) {
  while (true) {
    take_front(text, text.find_first_not_of(whitespace));
    if (!text.starts_with('#')) return take_front(text, text.find_first_of("# \t\r\n\f\v"));
    take_front(text, text.find_first_of("\r\n"));
  }
}

std::int64_t take_number(const InputFile& file, std::string_view& text, const char* what) {
  const std::string_view token = take_token(text);
  if (token.empty()) file.fail("truncated: the PGM ends before its {}", what);
  const auto number = parse_plain<std::int64_t>(token);
  if (!number || *number < 0) file.fail("the PGM's {} is {}, not a count", what, excerpt(token));
  return *number;
}

}  // namespace

Shades read_pgm_shades(InputFile& file, const ReadOptions& options) {
  const std::string_view magic = file.peek(2);
  const bool plain = magic == "P2";
  if (!plain && magic != "P5") file.fail("not a PGM image, which starts with P2 or P5");
  const std::string contents = file.take_rest();
  std::string_view rest = std::string_view(contents).substr(2);
  const std::int64_t width = take_number(file, rest, "width");
  const Shape shape = {take_number(file, rest, "height"), width};
  const std::int64_t white = take_number(file, rest, "largest grey level");
  if (white < 1 || white > 65535) file.fail("the PGM's largest grey level is {}", white);
  const Element element = {'u', white < 256 ? 1U : 2U, true};

  // One letter ends a binary header. Were it CRLF, each pixel would be read one place late.
  const std::string_view gap = take_front(rest, plain ? 0 : 1);
  const std::uint64_t needed = stored_size(file, shape, plain ? 2 : element.size);
  if (gap == "\n" && rest.size() == needed + 1 && rest.back() == '\n') rest.remove_suffix(1);
  if (plain ? rest.size() < needed : rest.size() != needed)
    file.fail("{}: {} pixels need {}{} bytes, but there are {}",
              rest.size() < needed ? "truncated" : "longer than described", shape_text(shape),
              plain ? "at least " : "", needed, rest.size());

  Array array = allocate(file, shape, element, options);
  const std::span<float> levels = std::get<Buffer<float>>(array.data);
  if (plain) {
    for (float& level : levels) level = static_cast<float>(take_number(file, rest, "next pixel"));
    if (!take_token(rest).empty())
      file.fail("longer than described: more follows its {} pixels", shape_text(shape));
  } else {
    decode(element, reinterpret_cast<const std::byte*>(rest.data()), levels);
  }
  if (const float brightest = std::ranges::max(levels); brightest > static_cast<float>(white))
    file.fail("a pixel is {}, but the header says that {} is the largest", brightest, white);
  return {{std::move(array), Element{'u', element.size}.name()}, static_cast<double>(white)};
}

StoredArray read_pgm(InputFile& file, const ReadOptions& options) {
  return read_pgm_shades(file, options).image;
}

}  // namespace amarch::formats
