// One function for each format. A reader fills in all of its result but `format`.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <string_view>

#include "input_file.hpp"

namespace amarch::formats {

inline constexpr std::string_view npy_magic = "\x93NUMPY";
inline constexpr std::string_view png_magic = "\x89PNG\r\n\x1a\n";
/// Ends an RSF header whose values follow in the same file.
inline constexpr std::string_view rsf_separator = "\f\f\x04";

StoredArray read_npy(InputFile& file, const ReadOptions& options);
StoredArray read_raw(InputFile& file, const ReadOptions& options);
StoredArray read_segy(InputFile& file, const ReadOptions& options);
StoredArray read_su(InputFile& file, const ReadOptions& options);
StoredArray read_rsf(InputFile& file, const ReadOptions& options);
StoredArray read_matrix(InputFile& file, const ReadOptions& options);
StoredArray read_pgm(InputFile& file, const ReadOptions& options);
StoredArray read_png(InputFile& file, const ReadOptions& options);

}  // namespace amarch::formats
