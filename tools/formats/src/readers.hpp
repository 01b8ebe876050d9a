// One function for each format. A reader fills in all of its result but `format`.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <string_view>

#include "input_file.hpp"
#include "values.hpp"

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
StoredArray read_esri(InputFile& file, const ReadOptions& options);
StoredArray read_pgm(InputFile& file, const ReadOptions& options);
StoredArray read_png(InputFile& file, const ReadOptions& options);
StoredArray read_npz(InputFile& file, const ReadOptions& options);
StoredArray read_nonlinloc(InputFile& file, const ReadOptions& options);
StoredArray read_layers(InputFile& file, const ReadOptions& options);
StoredArray read_nonlinloc_layers(InputFile& file, const ReadOptions& given);
StoredArray read_movingai(InputFile& file, const ReadOptions& options);
StoredArray read_ros_map(InputFile& file, const ReadOptions& options);

/// An image as a map takes it: each pixel's grey level, and NaN where it is not opaque.
struct Shades {
  StoredArray image;
  double white = 0;
};
Shades read_pgm_shades(InputFile& file, const ReadOptions& options);
Shades read_png_shades(InputFile& file, const ReadOptions& options);

/// By the first bytes of a file, which may have any name.
bool looks_like_esri(std::string_view start);
bool looks_like_movingai(std::string_view start);

/// The format that the file will be read as.
std::string_view format_of(InputFile& file, const ReadOptions& options);

/// These two read up to the first value.
PlainValues describe_npy(InputFile& file);
PlainValues describe_raw(InputFile& file, const ReadOptions& options);

/// Refuses a raw file's values if they make sense only as another type.
void require_plausible(const std::filesystem::path& path, Element element, const Values& values);

}  // namespace amarch::formats
