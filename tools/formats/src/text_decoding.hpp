#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace amarch::formats {

/// Nothing if `text` is not valid in the first encoding. The names are iconv's.
std::optional<std::string> recoded(std::string_view text, const char* from, const char* to);

/// Decodes UTF-8, UTF-16 or UTF-32 and drops a byte-order mark. Anything else is taken as
/// Windows-1252: numbers read the same in every legacy code page, and only names can differ.
std::string utf8_of(std::string bytes);

/// Whether `utf8_of` would have to guess.
bool is_legacy_text(std::string_view bytes);

}  // namespace amarch::formats
