// The layered model of a NonLinLoc control file, in place of Vel2Grid:
//
//   VGGRID nx ny nz  x0 y0 z0  dx dy dz  TYPE
//   LAYER top  vp vp_gradient  vs vs_gradient  density density_gradient
#include <algorithm>
#include <array>

#include "file_text.hpp"
#include "layers.hpp"
#include "nonlinloc_control.hpp"
#include "readers.hpp"

namespace amarch::formats {
namespace {

using Statement = ControlFile::Statement;

constexpr std::array other_bodies = {"SURFACE", "ROUGH", "VGRID",    "DISK",     "SPHERE",
                                     "VERTEX",  "EDGE",  "POLYGON2", "POLYGON3", "SOLID"};

/// What the options leave open. With nx = 2 the grid is a section.
void take_grid(const Statement& grid, ReadOptions& options) {
  const auto value = [&](std::size_t place) { return grid.line.value(*grid.file, place); };
  const bool has_spacing = !options.spacing.empty();
  const bool has_origin = !options.origin.empty();
  for (std::size_t axis = value(1) < 3 ? 1 : 0; axis < 3; ++axis) {
    options.choices.extent.push_back((value(1 + axis) - 1) * value(7 + axis));
    if (!has_origin) options.origin.push_back(value(4 + axis));
    if (!has_spacing) options.spacing.push_back(value(7 + axis));
  }
}

/// The first gradient continues upward and the last downward, as far as the grid goes.
Profile profile_of(const std::vector<Statement>& layers, std::size_t place, double top,
                   double bottom) {
  Profile profile;
  for (std::size_t next = 0; next < layers.size(); ++next) {
    const auto& [file, line, outer_line] = layers[next];
    const double own_top = line.value(*file, 1);
    const bool is_last = next + 1 == layers.size();
    const double own_bottom = is_last ? std::max(own_top, bottom)
                                      : layers[next + 1].line.value(*layers[next + 1].file, 1);
    if (own_bottom < own_top) file->fail("line {}: the next LAYER lies above it", line.number);
    for (const double depth : {next == 0 ? std::min(own_top, top) : own_top, own_bottom}) {
      const double speed =
          line.value(*file, place) + line.value(*file, place + 1) * (depth - own_top);
      if (speed < 0) file->fail("line {}: its speed is {} at depth {}", line.number, speed, depth);
      profile.push_back({depth, speed});
    }
  }
  return profile;
}

}  // namespace

StoredArray read_nonlinloc_layers(InputFile& file, const ReadOptions& given) {
  const std::string text = read_text(file, TableKind::stations).utf8;
  const ControlFile control(file, text, "");
  ReadOptions options = given;
  const bool is_round = given.choices.flatten || given.radius;
  std::vector<Statement> layers;
  for (const Statement& statement : control.statements) {
    if (statement.keyword() == "LAYER") layers.push_back(statement);
    if (statement.keyword() == "VGGRID" && options.choices.extent.empty() && !is_round)
      take_grid(statement, options);
    if (std::ranges::count(other_bodies, statement.keyword()) > 0)
      statement.file->fail(
          "line {}: of a model amarch reads only LAYER, not {}; run Vel2Grid, and give its .hdr",
          statement.line.number, statement.keyword());
  }
  if (layers.empty()) file.fail("is a NonLinLoc control file, but has no LAYER line");
  const std::string column = lower_case(options.choices.column);
  if (!options.choices.layers.empty() || !(column.empty() || column == "vp" || column == "vs"))
    file.fail("its LAYER lines take --column vp or vs, and no --layers");

  const auto last_of = [](const std::vector<double>& all) { return all.empty() ? 0 : all.back(); };
  const double top = last_of(options.origin);
  const double bottom = top + last_of(options.choices.extent) + last_of(options.spacing);
  if (!options.axes.empty()) file.fail("its axes are NonLinLoc's, so it takes no --axes");
  StoredArray stored =
      lay_on_grid(file, profile_of(layers, column == "vs" ? 4 : 2, top, bottom), options);
  stored.unit = "km";
  if (!is_round) stored.geometry.transform = control.transform;
  if (stored.geometry.transform.find("GLOBAL") != npos)
    file.fail("under TRANS GLOBAL its grid is in degrees; give --flatten, --extent and --spacing");
  stored.data_path = layers[0].file->path();
  return stored;
}

}  // namespace amarch::formats
