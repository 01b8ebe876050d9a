#include "commands/field_files.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/nonlinloc.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>

#include <set>
#include <stdexcept>
#include <utility>

#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

std::filesystem::path with_source(std::string pattern, const std::string& name) {
  for (std::size_t at = pattern.find(source_mark); at != std::string::npos;
       at = pattern.find(source_mark, at + name.size()))
    pattern.replace(at, source_mark.size(), name);
  return pattern;
}

/// The times at even steps of true depth, as float64. Only the axis `down` is resampled.
formats::Array even_table(const Problem& problem, const Frame& frame, const Values& times,
                          const formats::Shape& shape, std::size_t down) {
  const double top = position_of(problem, {})[down];
  std::vector<double> depths(static_cast<std::size_t>(shape[down]));
  for (std::size_t level = 0; level < depths.size(); ++level) {
    const double depth = top + static_cast<double>(level) * problem.spacing[down];
    depths[level] = frame.is_flattened ? formats::flattened({0, depth}, frame.radius)[1] : depth;
  }
  Buffer<double> table(formats::node_count(shape));
  const std::size_t slab = table.size() / static_cast<std::size_t>(shape[0]);
  std::vector<Position> nodes(slab);
  for (std::size_t first = 0; first < table.size(); first += slab) {
    for (std::size_t next = 0; next < slab; ++next) {
      Node node = formats::node_at(shape, first + next);
      const double depth = depths[static_cast<std::size_t>(std::exchange(node[down], 0))];
      (nodes[next] = position_of(problem, node))[down] = depth;
    }
    std::ranges::copy(times_at(problem, times, nodes), &table[first]);
  }
  return {shape, std::move(table)};
}

void require_file_names(const Stations& sources) {
  std::set<std::string> seen;
  for (std::size_t row = 0; row < sources.names.size(); ++row) {
    const std::string& name = sources.names[row];
    const bool is_path = name.find_first_of(std::string("/\0", 2)) != std::string::npos ||
                         name == "." || name == "..";
    if (is_path || !seen.insert(name).second)
      throw formats::FileError(
          sources.path,
          fmt::format("line {}: the name '{}' {}, so it cannot stand for {}", sources.lines[row],
                      name, is_path ? "would lead to another folder" : "is there twice",
                      source_mark));
  }
}

}  // namespace

FieldFiles::FieldFiles(const SolveCommand& command, const LoadedProblem& loaded)
    : options_(command.settings.options),
      is_sharp_(command.problem.model.choices.sharp),
      loaded_(loaded) {
  const std::vector<Position> sources = source_positions(loaded.problem);
  const bool has_one = sources.size() == 1 && !command.problem.has_other_starts_than_points();
  std::optional<Position> source;
  if (has_one) source = frame_.outward(sources[0]);
  add({command.output, command.derived.angles}, "SOURCE", source, {});
}

FieldFiles::FieldFiles(const SolveCommand& command, const LoadedProblem& loaded,
                       const Stations& sources, Files& files)
    : options_(command.settings.options),
      is_sharp_(command.problem.model.choices.sharp),
      loaded_(loaded) {
  const std::string times =
      command.is_for_each_source(command.output) ? command.output.string() : "";
  const std::string angles = command.derived.angles;
  if (!angles.empty() && !command.is_for_each_source(angles))
    throw std::invalid_argument(
        fmt::format("with --sources, the name for --angles needs {}", source_mark));
  if (times.empty() && angles.empty()) return;
  require_file_names(sources);
  geometry_.transform = sources.transform;
  std::vector<std::filesystem::path> paths;
  for (std::size_t row = 0; row < sources.names.size(); ++row) {
    const std::string& name = sources.names[row];
    add({with_source(times, name), with_source(angles, name)}, name, sources.given[row],
        sources.on_map.empty() ? std::nullopt : std::optional(sources.on_map[row]));
    paths.insert(paths.end(), {fields_.back().times, fields_.back().angles});
  }
  files.add_outputs(std::move(paths));
}

void FieldFiles::add(Field field, const std::string& name, const std::optional<Position>& source,
                     const std::optional<Position>& on_map) {
  if (!field.angles.empty() && !formats::names_nonlinloc_grid(field.angles))
    throw formats::FileError(field.angles,
                             "angles are written as a NonLinLoc grid; end the name in .hdr");
  for (const std::filesystem::path& path : {field.times, field.angles}) {
    if (path.empty()) continue;
    if (formats::names_nonlinloc_grid(path) && source) {
      field.station = formats::station_at(path, shape_of(path), geometry_, name, *source);
      field.station->on_map = on_map.value_or(field.station->on_map);
    }
    if (formats::names_nonlinloc_grid(path) && !options_.factored && options_.order == 1)
      warn(
          "the plain scheme's times are several times less accurate than Grid2Time's; for a "
          "locator, add --factored --order 2");
    if (formats::names_nonlinloc_grid(path) && formats::is_default_grid(path))
      warn(
          "a DEFAULT grid is written big-endian, as NLLoc expects; end its LOCFILES line with 1, "
          "which swaps the bytes of every grid");
    formats::check_array_writable(path);
    formats::check_grid_storable(path, shape_of(path), geometry_of(field, path));
  }
  fields_.push_back(std::move(field));
}

std::optional<std::size_t> FieldFiles::resampled_axis(const std::filesystem::path& path) const {
  if (frame_.is_flattened) return 1;
  if (!is_sharp_ || !formats::needs_even_grid(path)) return std::nullopt;
  const auto& lines = geometry_.coordinates;
  return std::ranges::max_element(lines, {}, &std::vector<double>::size) - lines.begin();
}

formats::Shape FieldFiles::shape_of(const std::filesystem::path& path) const {
  formats::Shape shape = loaded_.problem.shape;
  if (const auto down = resampled_axis(path)) {
    Node last = {};
    last[*down] = shape[*down] - 1;
    const double height =
        frame_.outward(position_of(loaded_.problem, last))[*down] - geometry_.origin[*down];
    shape[*down] = static_cast<std::int64_t>(height / geometry_.spacing[*down] + 1e-9) + 1;
  }
  return shape;
}

formats::Geometry FieldFiles::geometry_of(const Field& field,
                                          const std::filesystem::path& path) const {
  formats::Geometry geometry = geometry_;
  if (resampled_axis(path)) geometry.coordinates.clear();
  if (frame_.is_flattened) {
    geometry.radius = frame_.radius;
    geometry.spacing[0] /= formats::km_per_degree(frame_.radius);
  }
  if (geometry.radius > 0) geometry.transform = "TRANSFORM  GLOBAL";
  geometry.station = field.station;
  return geometry;
}

void FieldFiles::write_field(const Field& field, const Problem& problem, const Values& times,
                             unsigned threads, const auto& write_times) const {
  std::optional<formats::Array> table;
  const auto values_for = [&](const std::filesystem::path& path) {
    const auto down = resampled_axis(path);
    if (!down) return times;
    if (!table) table = even_table(problem, frame_, times, shape_of(path), *down);
    return table->values();
  };
  if (!field.times.empty())
    write_times(shape_of(field.times), values_for(field.times), geometry_of(field, field.times));
  if (!field.angles.empty())
    formats::write_angles(field.angles, shape_of(field.angles), values_for(field.angles),
                          geometry_of(field, field.angles), threads);
}

void FieldFiles::write(const Files& files, const Problem& problem, const Values& times,
                       unsigned threads) const {
  write_field(fields_[0], problem, times, threads,
              [&](const auto& shape, const Values& values, const auto& geometry) {
                files.write(fields_[0].times, shape, values, {geometry});
              });
}

std::vector<std::string> FieldFiles::write(std::size_t source, const Problem& problem,
                                           const Values& times, unsigned threads) const {
  std::vector<std::string> warnings;
  if (fields_.empty()) return warnings;
  const Field& field = fields_[source];
  write_field(field, problem, times, threads,
              [&](const auto& shape, const Values& values, const auto& geometry) {
                warnings = formats::write_array(field.times, shape, values, {geometry}).warnings;
              });
  return warnings;
}

}  // namespace amarch::cli
