#include <amarch/formats/memory.hpp>
#include <amarch/internal/solve_memory.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>

#include "commands/commands.hpp"
#include "frontend/shell/model_input.hpp"
#include "frontend/shell/solving.hpp"

namespace amarch::cli {

ExitStatus run(const SignedDistanceCommand& command) {
  const Files files({command.output}, {command.level_set.path}, command.quiet);
  formats::check_array_writable(command.output);
  const tbb::global_control threads = allow_threads(command.settings.options.scheduling);
  const auto admit = [&](const formats::Shape& shape, std::size_t value_size) {
    const std::size_t with_unit_speeds =
        sizeof(float) + solve_bytes_per_node(sizeof(double), command.settings.options, 0);
    formats::require_memory(
        formats::size_of(shape, static_cast<double>(value_size + with_unit_speeds)),
        fmt::format("a level set of {} nodes", fmt::join(shape, " x ")));
  };
  const Model levels = read_field(files, command.level_set, {.admit = admit});
  if (!levels.geometry.coordinates.empty())
    throw formats::FileError(command.level_set.path,
                             "has coordinates; for its distances, give it to solve as the "
                             "--level-set of a model of speed 1");
  require_spacing(levels, command.level_set.path);
  if (!command.is_mask)
    warn_of_booleans(command.level_set.path, levels.type, boolean_level_set_advice);
  const formats::Shape& shape = levels.array.shape;
  formats::check_grid_storable(command.output, shape, levels.geometry);

  const Buffer<double> distances = [&] {
    ProgressBar bar("Solving", command.quiet);
    const auto measure = [&](const auto& contour) {
      return signed_distance(shape, levels.geometry.spacing, contour,
                             with_progress_and_stop(command.settings.options, bar),
                             command.settings.problem.periodic);
    };
    if (!command.is_mask) return measure(levels.array.values());
    const Buffer<bool> inside = flags_of(levels.array.values(), command.level_set.path.string());
    return measure(std::span<const bool>(inside));
  }();
  files.write(command.output, shape, std::span<const double>(distances), {levels.geometry});
  if (!command.quiet)
    fmt::print(stderr, "Wrote the signed distance at {} nodes to {}.\n", fmt::join(shape, " x "),
               command.output.string());
  return ExitStatus::done;
}

}  // namespace amarch::cli
