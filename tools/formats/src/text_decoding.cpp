#include "text_decoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace amarch::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// The longer marks come first, because UTF-16's is the start of UTF-32's.
constexpr std::array<std::pair<std::string_view, const char*>, 4> wide_marks = {
    {{"\xFF\xFE\0\0"sv, "UTF-32LE"},
     {"\0\0\xFE\xFF"sv, "UTF-32BE"},
     {"\xFF\xFE", "UTF-16LE"},
     {"\xFE\xFF", "UTF-16BE"}}};

/// Without a mark, UTF-16 shows by the zero in most of its pairs of bytes.
const char* wide_encoding(std::string_view bytes) {
  for (const auto& [mark, encoding] : wide_marks)
    if (bytes.starts_with(mark)) return encoding;
  const std::size_t length = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t index = 0; index < length; ++index)
    zeros[index % 2] += bytes[index] == 0 ? 1 : 0;
  if (4 * std::max(zeros[0], zeros[1]) <= length) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

}  // namespace

std::optional<std::string> recoded(std::string_view text, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string result;
  std::array<char, 4096> piece = {};
  char* in = const_cast<char*>(text.data());  // iconv does not write to it
  std::size_t in_left = text.size();
  for (bool advanced = true; in_left > 0 && advanced;) {
    char* out = piece.data();
    std::size_t out_left = piece.size();
    const std::size_t before = in_left;
    iconv(converter, &in, &in_left, &out, &out_left);
    result.append(piece.data(), out);
    advanced = in_left < before;
  }
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  return result;
}

bool is_legacy_text(std::string_view bytes) {
  return wide_encoding(bytes) == nullptr && !recoded(bytes, "UTF-8", "UTF-8");
}

std::string utf8_of(std::string bytes) {
  const auto plain = [](char byte) { return static_cast<signed char>(byte) > 0; };
  if (std::ranges::all_of(bytes, plain)) return bytes;
  for (const char* encoding : {wide_encoding(bytes), "UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    std::optional<std::string> text;
    if (encoding != nullptr) text = recoded(bytes, encoding, "UTF-8");
    if (!text) continue;
    while (text->starts_with(utf8_mark)) text->erase(0, utf8_mark.size());
    return *std::move(text);
  }
  return bytes;
}

}  // namespace amarch::formats
