#include <csignal>
#include <optional>
#include <stdexcept>

#include "cpus.hpp"
#include "frontend/shell/solve_line.hpp"
#include "frontend/shell/solving.hpp"
#include "solve_commands.hpp"

namespace amarch::mpi {
namespace {

std::optional<frontend::SolveCommand> parse_command_line(int argc, const char* const* argv) {
  frontend::CommandLine line(
      program, "amarch solve across MPI ranks, with the same bits.",
      "One grid is solved at first order, on tiles and without --rays, from and to .npy or raw.\n"
      "A survey takes any scheme, writes tables and no -o, and resumes after a crash.\n"
      "Neither takes --plot or --simulate, and --threads is for each rank.\n\n" +
          frontend::examples(
              {"solve cube.npy --spacing 10 --source 0,4000,4000 -o times.npy",
               ("solve model.rsf --factored --sources shots.csv --receivers stations.csv "
                "--receiver-times picks.csv")},
              "mpirun -n 8 --bind-to none amarch-mpi"));
  frontend::SolveCommand solve;
  bool chosen = false;
  add_arguments(line.add_command("solve", "Solve one large grid, or a survey", "",
                                 [&chosen] { chosen = true; }),
                solve);
  if (!line.parse(argc, argv)) return std::nullopt;
  if (!chosen) throw std::invalid_argument("give the command solve (see --help)");
  return solve;
}

/// Nothing after --help or --version. The root goes first, so that only it prints them.
std::optional<frontend::SolveCommand> parse(const Job& job, int argc, const char* const* argv) {
  std::optional<frontend::SolveCommand> command;
  job.together([&] {
    if (!job.is_root()) return;
    command = parse_command_line(argc, argv);
    if (!command) return;
    if (!command->plot.empty()) throw std::invalid_argument("--plot is not offered across ranks");
    const bool is_survey = !command->sources.empty();
    refuse_options_outside(command->settings,
                           is_survey ? frontend::In::mpi_survey : frontend::In::mpi_grid,
                           is_survey ? "for a survey across ranks" : "for one grid across ranks");
    frontend::files_of(*command);
    frontend::check_before_solving(*command);
  });
  if (reduce(command ? 1 : 0) == 0) return std::nullopt;
  job.together([&] { command = parse_command_line(argc, argv); });
  return command;
}

int run_job(const Job& job, int argc, const char* const* argv) {
  try {
    std::optional<frontend::SolveCommand> command = parse(job, argc, argv);
    if (!command) return 0;
    SchedulerOptions& scheduling = command->settings.options.scheduling;
    share_cpus(job, scheduling);
    const tbb::global_control threads = frontend::allow_threads(scheduling);
    const frontend::ExitStatus status =
        command->sources.empty() ? solve_grid(job, *command) : solve_shots(job, *command);
    job.together(frontend::flush_output);
    return static_cast<int>(status);
  } catch (const SharedFailure& failure) {
    if (!job.is_root()) return static_cast<int>(failure.status);
    return frontend::announce(program, {failure.status, failure.what()});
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
