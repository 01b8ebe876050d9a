#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>

#include "commands/commands.hpp"
#include "frontend/shell/model_input.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {

ExitStatus run(const ConvertCommand& command) {
  const Files files({command.output}, {command.model.path}, command.quiet);
  formats::check_array_writable(command.output);
  const Model model = read_model(files, command.model, command.settings);
  formats::WriteOptions options = {model.geometry};
  if (command.precision) options.value_size = command.precision == Precision::f32 ? 4 : 8;
  const formats::Written written =
      files.write(command.output, model.array.shape, model.array.values(), options);
  const formats::Geometry& geometry = model.geometry;
  std::string lost;
  if (!geometry.spacing.empty())
    lost += fmt::format(" --spacing {}", fmt::join(geometry.spacing, ","));
  if (!geometry.origin.empty())
    lost += fmt::format(" --origin {}", fmt::join(geometry.origin, ","));
  if (!geometry.coordinates.empty()) lost = " --coordinates";
  if (geometry.radius > 0) lost += fmt::format(" --radius {}", geometry.radius);
  if (!written.keeps_geometry && !lost.empty())
    warn(fmt::format("{} does not keep the grid's spacing or origin for amarch; give{} with it",
                     command.output.string(), lost));
  if (!command.quiet)
    fmt::print(stderr, "Wrote {} nodes to {}.\n", fmt::join(model.array.shape, " x "),
               command.output.string());
  return ExitStatus::done;
}

}  // namespace amarch::cli
