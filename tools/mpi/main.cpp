#include <csignal>
#include <optional>
#include <stdexcept>

#include "frontend/shell/command_line.hpp"
#include "frontend/shell/solving.hpp"
#include "solve_commands.hpp"

namespace amarch::mpi {
namespace {

/// Nothing after --help or --version. The root goes first, so that only it prints them.
std::optional<cli::SolveCommand> parse(const Job& job, int argc, const char* const* argv) {
  std::optional<cli::SolveCommand> command;
  job.together([&] {
    if (!job.is_root()) return;
    command = cli::parse_mpi_command_line(argc, argv);
    if (!command) return;
    if (!command->plot.empty()) throw std::invalid_argument("--plot is not offered across ranks");
    if (command->options.scheduling.simulate)
      throw std::invalid_argument("--simulate is not offered across ranks");
    cli::files_of(*command);
    cli::check_before_solving(*command);
  });
  if (reduce(command ? 1 : 0) == 0) return std::nullopt;
  job.together([&] { command = cli::parse_mpi_command_line(argc, argv); });
  return command;
}

int run_job(const Job& job, int argc, const char* const* argv) {
  try {
    std::optional<cli::SolveCommand> command = parse(job, argc, argv);
    if (!command) return 0;
    SchedulerOptions& scheduling = command->options.scheduling;
    if (scheduling.threads == 0) scheduling.threads = job.cpu_share();
    const tbb::global_control threads = cli::allow_threads(scheduling);
    const cli::ExitStatus status =
        command->sources.empty() ? solve_grid(job, *command) : solve_shots(job, *command);
    job.together(cli::flush_output);
    return static_cast<int>(status);
  } catch (const SharedFailure& failure) {
    if (!job.is_root()) return static_cast<int>(failure.status);
    return cli::announce(program, {failure.status, failure.what()});
  } catch (const std::exception&) {
    abort_job(std::current_exception());
  }
}

}  // namespace
}  // namespace amarch::mpi

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);
  const amarch::mpi::Job job(argc, argv);
  return amarch::mpi::run_job(job, argc, argv);
}
