// Chooses a file's reader. A file whose first bytes contradict its name is refused, not guessed at.
#include <amarch/formats/array_file.hpp>
#include <amarch/formats/output_file.hpp>

#include <algorithm>
#include <array>
#include <string_view>

#include "ascii.hpp"
#include "foreign.hpp"
#include "nonlinloc_control.hpp"
#include "readers.hpp"

namespace amarch::formats {
namespace {

struct Reader {
  std::string_view format;
  /// Each followed by a space.
  std::string_view extensions;
  StoredArray (*read)(InputFile&, const ReadOptions&);
};

constexpr std::array<Reader, 15> readers = {{{"npy", ".npy ", read_npy},
                                             {"raw", ".raw .bin .f32 .f64 ", read_raw},
                                             {"segy", ".sgy .segy ", read_segy},
                                             {"su", ".su ", read_su},
                                             {"rsf", ".rsf ", read_rsf},
                                             {"text", ".txt .csv .tsv .tab ", read_matrix},
                                             {"esri", "", read_esri},
                                             {"pgm", ".pgm ", read_pgm},
                                             {"png", ".png ", read_png},
                                             {"npz", ".npz ", read_npz},
                                             {"nonlinloc", ".hdr ", read_nonlinloc},
                                             {"layers", ".tvel .nd ", read_layers},
                                             {"control", "", read_nonlinloc_layers},
                                             {"movingai", "", read_movingai},
                                             {"ros", ".yaml .yml ", read_ros_map}}};

struct Signature {
  std::string_view start;
  std::string_view description;
  std::string_view format;
};

constexpr std::array<Signature, 2> signatures = {
    {{npy_magic, "an .npy file", "npy"}, {png_magic, "a PNG image", "png"}}};

const Reader* reader_named_by(const std::filesystem::path& path) {
  const std::string extension = extension_of(path) + ' ';
  if (extension.size() == 1) return nullptr;
  const auto* reader = std::ranges::find_if(readers, [&](const Reader& candidate) {
    return candidate.extensions.find(extension) != std::string_view::npos;
  });
  return reader == readers.end() ? nullptr : reader;
}

/// For a file whose name says nothing.
std::string_view format_from_contents(InputFile& file, const ReadOptions& options) {
  if (!options.dtype.empty()) return "raw";
  const std::string_view start = file.peek(4096);
  if (start.size() > 2 && (start.starts_with("P2") || start.starts_with("P5")) &&
      (start[2] == '\n' || start[2] == '\r'))
    return "pgm";
  const auto holds = [&](std::string_view key) {
    return start.find(key) != std::string_view::npos;
  };
  return holds("in=\"") && holds("data_format=") ? "rsf" : "text";
}

void refuse_unused_choices(const InputFile& file, std::string_view format,
                           const FormatChoices& choices) {
  const auto require = [&](bool given, const char* option, std::string_view wanted,
                           const char* what) {
    if (given && format != wanted)
      file.fail("{} is for {}, and this file is read as {}", option, what, format);
  };
  require(!choices.array.empty(), "--array", "npz", ".npz files");
  require(choices.unknown.has_value(), "--unknown", "ros", "ROS maps");
  require(!choices.extent.empty(), "--extent", "layers", "layered models");
  require(!choices.column.empty(), "--column", "layers", "layers, with --extent");
  require(!choices.layers.empty(), "--layers", "layers", "layers, with --extent");
  require(choices.sharp, "--sharp", "layers", "layers, with --extent");
  require(choices.flatten, "--flatten", "layers", "layers, with --extent");
}

}  // namespace

std::string_view format_of(InputFile& file, const ReadOptions& options) {
  if (file.peek(1).empty()) file.fail("the file is empty");
  const Reader* named = reader_named_by(file.path());
  std::string_view format = named != nullptr ? named->format : format_from_contents(file, options);
  const bool is_bare = format == "su" || (format == "raw" && !options.shape.empty());
  if (named == nullptr && options.dtype.empty() && extension_of(file.path()) == ".buf")
    file.fail("holds only the values of a NonLinLoc grid; give its .hdr file");
  if (format != "npz") refuse_foreign_contents(file, is_bare ? Wanted::bare_values : Wanted::array);
  if (format == "text" && looks_like_esri(file.peek(1024))) format = "esri";
  if (format == "text" && looks_like_movingai(file.peek(64))) format = "movingai";
  if (format == "text" && is_control_file(file.peek(1U << 16U))) format = "control";
  if (format == "text" && !options.choices.extent.empty()) format = "layers";
  const std::string_view start = file.peek(16);
  for (const Signature& signature : signatures) {
    if (!start.starts_with(signature.start) || format == signature.format) continue;
    if (named != nullptr)
      file.fail("is {}, whatever its name says; end the name in .{}", signature.description,
                signature.format);
    format = signature.format;
  }
  if (!options.dtype.empty() && format != "raw")
    file.fail("--dtype is for raw binary files, and this one is read as {}", format);
  refuse_unused_choices(file, format == "control" ? "layers" : format, options.choices);
  return format;
}

StoredArray read_array(const std::filesystem::path& path, const ReadOptions& options) {
  InputFile file(path, options.progress);
  const Reader& reader = *std::ranges::find(readers, format_of(file, options), &Reader::format);
  StoredArray stored = reader.read(file, options);
  if (stored.holds_speeds && options.is_slowness)
    file.fail("says itself what its values mean, so it takes no --slowness");
  if (options.nodata && stored.holds_speeds && reader.read != read_nonlinloc)
    file.fail("says itself where its obstacles are, so it takes no --nodata");
  stored.format = reader.format == "control" ? "layers" : reader.format;
  stored.warnings = file.warnings();
  return stored;
}

bool names_typed_format(const std::filesystem::path& path) {
  const Reader* reader = reader_named_by(path);
  return reader != nullptr && reader->format != "raw";
}

}  // namespace amarch::formats
