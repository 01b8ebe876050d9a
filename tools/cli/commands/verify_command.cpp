#include <amarch/internal/solve_memory.hpp>

#include <fmt/format.h>

#include <cstdio>

#include "commands/commands.hpp"
#include "frontend/shell/solving.hpp"

namespace amarch::cli {

ExitStatus run(const VerifyCommand& command) {
  require_start(command.problem);
  const tbb::global_control threads = allow_threads(command.settings.options.scheduling);
  const Files files({}, {}, command.reporting.quiet);
  const LoadedProblem loaded = load_problem(
      files, command.problem, command.settings,
      static_cast<double>(solve_bytes_per_node(sizeof(float), command.settings.options, 1, true)));
  const formats::Array times = read_on_grid(files, command.times, "the times have", loaded.grid);

  const Verdict verdict = verify(loaded.problem, times.values(), command.settings.options);
  if (!command.reporting.quiet || verdict.failed()) fmt::print(stderr, "{}", as_text(verdict));
  if (command.reporting.json) fmt::print("{}", as_json(tree_of(verdict)));
  return verdict.failed() ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::cli
