#include <csignal>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>

#include "cpus.hpp"
#include "frontend/shell/solve_line.hpp"
#include "frontend/shell/solving.hpp"
#include "solve_commands.hpp"

namespace amarch::mpi {
namespace {

using Command = std::variant<frontend::SolveCommand, frontend::GradientCommand>;

std::optional<Command> parse_command_line(int argc, const char* const* argv) {
  frontend::CommandLine line(
      program, "amarch solve and gradient across MPI ranks, with the same bits.",
      "One grid is solved at first order, on tiles and without --rays, from and to .npy or raw.\n"
      "A survey takes any scheme, writes tables and no -o, and resumes after a crash.\n"
      "Neither takes --plot or --simulate, and --threads is for each rank.\n\n" +
          frontend::examples(
              {"solve cube.npy --spacing 10 --source 0,4000,4000 -o times.npy",
               ("solve model.rsf --factored --sources shots.csv --receivers stations.csv "
                "--receiver-times picks.csv"),
               frontend::gradient_example},
              "mpirun -n 8 --bind-to none amarch-mpi"));
  frontend::SolveCommand solve;
  frontend::GradientCommand gradient;
  std::optional<Command> chosen;
  add_arguments(
      line.add_command("solve", "Solve one large grid, or a survey", "", [&] { chosen = solve; }),
      solve);
  add_arguments(
      line.add_command("gradient", frontend::gradient_summary, "", [&] { chosen = gradient; }),
      gradient);
  if (!line.parse(argc, argv)) return std::nullopt;
  if (!chosen) throw std::invalid_argument("give the command solve or gradient (see --help)");
  return chosen;
}

void check_offered(const frontend::SolveCommand& command) {
  const frontend::DerivedOutputs& derived = command.derived;
  for (const auto& [name, path] : {std::pair("--plot", command.plot),
                                   {"--pairs", command.pairs},
                                   {"--receiver-gradients", derived.receiver_gradients},
                                   {"--ray-lengths", derived.ray_lengths},
                                   {"--angles", derived.angles},
                                   {"--labels", derived.labels},
                                   {"--extend", derived.extend},
                                   {"--extended", derived.extended}})
    if (!path.empty())
      throw std::invalid_argument(name + std::string(" is not offered across ranks"));
  const bool is_survey = !command.sources.empty();
  refuse_options_outside(command.settings,
                         is_survey ? frontend::In::mpi_survey : frontend::In::mpi_grid,
                         is_survey ? "for a survey across ranks" : "for one grid across ranks");
  frontend::files_of(command);
  frontend::check_before_solving(command);
}

/// Nothing after --help or --version. The root goes first, so that only it prints them.
std::optional<Command> parse(const Job& job, int argc, const char* const* argv) {
  std::optional<Command> command;
  job.together([&] {
    if (!job.is_root()) return;
    command = parse_command_line(argc, argv);
    if (const auto* solve = command ? std::get_if<frontend::SolveCommand>(&*command) : nullptr)
      check_offered(*solve);
  });
  if (reduce(command ? 1 : 0) == 0) return std::nullopt;
  job.together([&] { command = parse_command_line(argc, argv); });
  return command;
}

int run_job(const Job& job, int argc, const char* const* argv) {
  try {
    std::optional<Command> command = parse(job, argc, argv);
    if (!command) return 0;
    auto* const gradient = std::get_if<frontend::GradientCommand>(&*command);
    auto& solve =
        gradient != nullptr ? gradient->survey : std::get<frontend::SolveCommand>(*command);
    SchedulerOptions& scheduling = solve.settings.options.scheduling;
    share_cpus(job, scheduling);
    const tbb::global_control threads = frontend::allow_threads(scheduling);
    frontend::ExitStatus status = frontend::ExitStatus::done;
    if (gradient != nullptr)
      find_gradient(job, *gradient);
    else
      status = solve.sources.empty() ? solve_grid(job, solve) : solve_shots(job, solve);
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
