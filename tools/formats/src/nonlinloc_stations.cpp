#include "nonlinloc_stations.hpp"

#include <optional>

#include "nonlinloc_control.hpp"
#include "projection.hpp"

namespace amarch::formats {
namespace {

class SourceLines {
 public:
  SourceLines(const InputFile& file, std::string_view text, std::string transform)
      : control_(file, text, std::move(transform)) {}

  Stations stations() {
    Stations all;
    for (const auto& [file, line, outer_line] : control_.statements) {
      const std::string_view keyword = line.words[0];
      if (keyword == "GTLINESRCE")
        file->fail(
            "line {}: amarch has no line sensors, so it cannot take GTLINESRCE; remove the line, "
            "and leave that grid to Grid2Time",
            line.number);
      if (lower_case(keyword).find("gtsrce") == npos) continue;
      if (keyword != "GTSRCE")
        file->fail("line {}: {} is not quite GTSRCE", line.number, excerpt(keyword));
      try {
        all.positions.push_back(position_in(*file, line));
      } catch (const ProjectionError& error) {
        file->fail("line {}: {}", line.number, error.what());
      }
      all.names.emplace_back(line.words[1]);
      all.lines.push_back(outer_line);
    }
    for (const InputFile& file : control_.included) all.included.push_back(file.path());
    all.start_times.resize(all.names.size());
    all.headings = {"x", "y", "z"};
    all.matched = all.from_control_file = true;
    all.transform = control_.transform;
    return all;
  }

 private:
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
    if (!projection_) projection_.emplace(control_.transform);
    const auto [east, north] = projection_->project(latitude, longitude);
    return {east, north, depth};
  }

  ControlFile control_;
  std::optional<Projection> projection_;
};

}  // namespace

Stations read_control_file(const InputFile& file, std::string_view text,
                           const StationOptions& options) {
  Stations stations = SourceLines(file, text, options.transform).stations();
  if (stations.names.empty()) file.fail("is a NonLinLoc control file, but has no GTSRCE line");
  return stations;
}

}  // namespace amarch::formats
