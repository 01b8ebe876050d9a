#include <amarch/formats/array_file.hpp>

#include <fmt/format.h>

#include <cstdio>

#include "commands.hpp"
#include "names.hpp"

namespace amarch::cli {

ExitStatus run(const GenerateCommand& command) {
  formats::check_array_writable(command.output);
  const formats::Array model = command.precision == Precision::f32
                                   ? generate_model<float>(command.recipe)
                                   : generate_model<double>(command.recipe);
  formats::write_array(command.output, model.shape, model.values());
  if (!command.quiet)
    fmt::print(stderr, "Wrote a {} model of {} nodes to {}.\n", name_of(command.recipe.kind),
               fmt::join(model.shape, " x "), command.output.string());
  return ExitStatus::done;
}

}  // namespace amarch::cli
