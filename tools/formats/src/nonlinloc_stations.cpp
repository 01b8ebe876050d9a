#include "nonlinloc_stations.hpp"

#include <fmt/core.h>

#include <cmath>
#include <list>
#include <optional>

#include "file_text.hpp"
#include "projection.hpp"

namespace amarch::formats {
namespace {

class ControlFile {
 public:
  ControlFile(const InputFile& file, std::string_view text, std::string transform)
      : transform_(std::move(transform)) {
    collect(file, text, std::nullopt);
    if (sources_.empty()) file.fail("is a NonLinLoc control file, but has no GTSRCE line");
  }

  Stations stations() {
    Stations all;
    for (const auto& [file, line, outer_line] : sources_) {
      try {
        all.positions.push_back(position_in(*file, line));
      } catch (const ProjectionError& error) {
        file->fail("line {}: {}", line.number, error.what());
      }
      all.names.emplace_back(line.words[1]);
      all.lines.push_back(outer_line);
    }
    for (const InputFile& file : included_) all.included.push_back(file.path());
    all.start_times.resize(all.names.size());
    all.headings = {"x", "y", "z"};
    all.matched = true;
    all.transform = transform_;
    return all;
  }

 private:
  struct SourceLine {
    const InputFile* file;
    WordLine line;
    /// In the control file: that of the station, or of the INCLUDE that led to it.
    std::size_t outer_line;
  };

  void collect(const InputFile& file, std::string_view text,
               std::optional<std::size_t> included_at) {
    for (const WordLine& line : word_lines(text)) {
      const std::string_view keyword = line.words[0];
      if (keyword == "GTSRCE") sources_.push_back({&file, line, included_at.value_or(line.number)});
      if (keyword == "TRANS") take_transform(file, line);
      if (keyword != "GTSRCE" && lower_case(keyword).find("gtsrce") != npos)
        file.fail("line {}: {} is not quite GTSRCE", line.number, excerpt(keyword));
      if (keyword != "INCLUDE") continue;
      if (included_at || line.words.size() < 2)
        file.fail("line {}: INCLUDE needs a file, and cannot be nested", line.number);
      // NonLinLoc looks from the current folder.
      std::filesystem::path path = line.words[1];
      std::error_code ignored;
      if (const auto beside = file.path().parent_path() / path;
          !exists(path, ignored) && exists(beside, ignored))
        path = beside;
      InputFile& included = included_.emplace_back(path);
      collect(included, texts_.emplace_back(read_text(included, TableKind::stations).utf8),
              line.number);
    }
  }

  void take_transform(const InputFile& file, const WordLine& line) {
    try {
      const std::string own = transform_of(line);
      if (transform_.empty()) transform_ = own;
      if (!same_transform(own, transform_))
        file.fail("line {}: its TRANS is not the model's {}", line.number, transform_);
    } catch (const ProjectionError& error) {
      file.fail("line {}: {}", line.number, error.what());
    }
  }

  /// `parts` numbers from `place` on, and a letter for the hemisphere if there are several.
  static double degrees_in(const InputFile& file, const WordLine& line, std::size_t place,
                           std::size_t parts, std::string_view letters) {
    double degrees = 0;
    for (std::size_t part = parts; part-- > 0;)
      degrees = degrees / 60 + line.value(file, place + part);
    if (parts == 1) return degrees;
    const std::string letter = lower_case(line.words[place + parts]);
    if (letter.size() != 1 || letters.find(letter) == npos)
      file.fail("line {}: {} is no hemisphere here", line.number,
                excerpt(line.words[place + parts]));
    return letter[0] == letters[0] ? degrees : -degrees;
  }

  Position position_in(const InputFile& file, const WordLine& line) {
    const std::string_view kind = line.words.size() > 2 ? line.words[2] : "";
    const std::size_t parts = kind == "LATLONDS" ? 3 : kind == "LATLONDM" ? 2 : 1;
    if (parts == 1 && kind != "XYZ" && kind != "LATLON")
      file.fail("line {}: GTSRCE needs a name, and then XYZ, LATLON, LATLONDM or LATLONDS",
                line.number);
    const std::size_t width = parts == 1 ? 1 : parts + 1;
    const std::size_t end = 3 + 2 * width + 2;
    if (line.words.size() < end || (line.words.size() > end && parse_number(line.words[end])))
      file.fail("line {}: {} needs {} values, the last two being depth and elevation, but has {}",
                line.number, kind, end - 3, line.words.size() - 3);
    const double depth = line.value(file, end - 2) - line.value(file, end - 1);
    if (kind == "XYZ") return {line.value(file, 3), line.value(file, 4), depth};

    const double latitude = degrees_in(file, line, 3, parts, "ns");
    const double longitude = degrees_in(file, line, 3 + width, parts, "ew");
    if (std::abs(latitude) > 90 || std::abs(longitude) > 360)
      file.fail("line {}: latitude {} and longitude {} are not on the globe", line.number, latitude,
                longitude);
    if (!projection_) projection_.emplace(transform_);
    const auto [east, north] = projection_->project(latitude, longitude);
    return {east, north, depth};
  }

  std::string transform_;
  std::list<InputFile> included_;
  std::list<std::string> texts_;
  std::vector<SourceLine> sources_;
  std::optional<Projection> projection_;
};

}  // namespace

bool is_control_file(std::string_view text) {
  // Spares a long table from being split into words.
  if (text.find("GTSRCE") == npos && text.find("GTFILES") == npos && text.find("INCLUDE") == npos)
    return false;
  return std::ranges::any_of(word_lines(text), [](const WordLine& line) {
    // A station may be called INCLUDE, but then a coordinate follows.
    return line.words[0] == "GTSRCE" || line.words[0] == "GTFILES" ||
           (line.words[0] == "INCLUDE" && line.words.size() == 2 && !parse_number(line.words[1]));
  });
}

Stations read_control_file(const InputFile& file, std::string_view text,
                           const StationOptions& options) {
  return ControlFile(file, text, options.transform).stations();
}

}  // namespace amarch::formats
