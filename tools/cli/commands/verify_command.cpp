#include <fmt/format.h>

#include <cstdio>

#include "frontend/shell/commands.hpp"
#include "frontend/shell/solving.hpp"

namespace amarch::cli {

ExitStatus run(const VerifyCommand& command) {
  require_start(command.problem);
  const tbb::global_control threads = allow_threads(command.options.scheduling);
  const Files files({}, {}, command.reporting.quiet);
  const LoadedProblem loaded = load_problem(files, command.problem, sizeof(float));
  const formats::Array times =
      files.read_like(command.times, loaded.problem.shape, loaded.geometry.axes);
  require_shape(command.times, "the times have", times.shape, loaded.problem.shape);

  const Verdict verdict = verify(loaded.problem, times.values(), command.options);
  if (!command.reporting.quiet || verdict.failed()) fmt::print(stderr, "{}", as_text(verdict));
  if (command.reporting.json) fmt::print("{}", as_json(verdict));
  return verdict.failed() ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::cli
