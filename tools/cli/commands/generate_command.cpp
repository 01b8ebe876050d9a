#include <amarch/formats/array_file.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>

#include "commands/commands.hpp"
#include "frontend/shell/files.hpp"

namespace amarch::cli {

ExitStatus run(const GenerateCommand& command) {
  const Files files({command.output}, {}, command.quiet);
  formats::check_array_writable(command.output);
  const formats::Array model = command.precision == Precision::f32
                                   ? generate_model<float>(command.recipe)
                                   : generate_model<double>(command.recipe);
  // A generated model has no scale of its own, and .vti needs one.
  const bool needs_scale = formats::extension_of(command.output) == ".vti";
  files.write(command.output, model.shape, model.values(),
              {.geometry = {std::vector<double>(needs_scale ? model.shape.size() : 0, 1)}});
  if (!command.quiet)
    fmt::print(stderr, "Wrote a {} model of {} nodes to {}.\n", name_of(command.recipe.kind),
               fmt::join(model.shape, " x "), command.output.string());
  return ExitStatus::done;
}

}  // namespace amarch::cli
