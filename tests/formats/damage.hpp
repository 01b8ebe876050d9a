// Feeds the readers arbitrary bytes, for the fuzzers and for the seeded test alike.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::test {

/// By extension.
inline constexpr std::array formats_read = {"npy", "raw", "sgy", "su", "rsf",  "txt", "pgm",
                                            "png", "npz", "hdr", "nd", "yaml", "in"};

/// Small valid files, to start from.
std::vector<std::string> sound_files(std::string_view format);

/// Whether the reader accepted the bytes. It may refuse them with a `FileError`; anything else that
/// it throws passes through, and an array that contradicts its shape throws `std::logic_error`.
bool try_reading(std::string_view format, std::string bytes);

}  // namespace amarch::test
