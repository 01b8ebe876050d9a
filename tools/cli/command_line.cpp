// The only file that includes CLI11, which is slow to compile.
#include "command_line.hpp"

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <functional>
#include <string>
#include <utility>

#include "names.hpp"
#include "parse_value.hpp"

namespace amarch::cli {
namespace {

using Text = const std::string&;

std::string alternatives(const auto& choices) {
  return fmt::format("{}", fmt::join(choices, "|"));
}

/// Adds options to a command, under one heading of its help.
class Group {
 public:
  Group(CLI::App& command, std::string heading) : command_(command), heading_(std::move(heading)) {}

  CLI::Option* custom(Text name, Text form, Text help, const std::function<void(Text)>& parse) {
    const auto parse_all = [name, parse](const CLI::results_t& texts) {
      try {
        for (Text text : texts) parse(text);
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(name + ": " + error.what());
      }
      return true;
    };
    return command_.add_option(name, CLI::callback_t(parse_all), help)
        ->type_name(form)
        ->group(heading_);
  }

  CLI::Option* value(Text name, Text form, auto& target, Text help) {
    return custom(name, form, help, [&target](Text text) { parse_value(text, target); });
  }

  template <class Enum>
  CLI::Option* choice(Text name, Enum& target, Text help) {
    return value(name, alternatives(names<Enum>), target,
                 fmt::format("{} (default: {})", help, name_of(target)));
  }

  void flag(Text name, bool& target, Text help) {
    command_
        .add_flag_callback(
            name, [&target] { target = true; }, help)
        ->group(heading_);
  }

 private:
  CLI::App& command_;
  std::string heading_;
};

void add_problem(CLI::App& app, ProblemArguments& problem) {
  Group group(app, "Problem");
  group.value("MODEL", "", problem.model, "Speeds, as .npy; 0 is an obstacle")->required();
  group.value("--spacing", "H[,H[,H]]", problem.spacing, "Distance between nodes")->required();
  group
      .custom("--source-node", "I[,J[,K]]", "A node where time is 0; may be repeated",
              [&problem](Text text) { parse_value(text, problem.source_nodes.emplace_back()); })
      ->take_all();
  group.value("--boundary", "FILE", problem.boundary,
              "Fixed times in the model's shape; NaN or +inf is free");
  group.value("--max-time", "T", problem.max_time, "Stop the front here; later times are +inf");
  group.value("--upsample", "K", problem.upsample,
              "Repeat each node K times per axis; indices refer to the finer grid");
}

void add_method(CLI::App& app, SolveCommand& command) {
  SolveOptions& options = command.options;
  Group group(app, "Method");
  group.choice("--precision", command.precision, "Of the times and all arithmetic");
  group.choice("--schedule", options.schedule, "The order of updates");
  group.value("--grain", alternatives(names<Grain>), options.grain,
              "One work item (default: tile where the other options allow it)");
  group.choice("--operator", options.update, "How a node's time is computed");
  group.choice("--tracking", options.tracking, "Which new times are passed on");
  group.value("--fim-epsilon", "E", options.fim_epsilon, "The tolerance of fim (default: 0)");
  group.value("--tile", "N[,N[,N]]", options.tile, "Nodes along each axis of a tile");
  group.value("--simd", "TARGET", options.simd, "One that --version lists (default: the first)");
}

void add_threads(Group& group, SchedulerOptions& options) {
  group.value("--threads", "N", options.threads, "Workers (default: up to the CPUs available)");
}

void add_scheduler(CLI::App& app, SchedulerOptions& options) {
  Group group(app, "Scheduler");
  add_threads(group, options);
  group.value("--scheduler", alternatives(scheduler_names()), options.scheduler,
              fmt::format("The work list of amm (default: {})", options.scheduler));
  group.custom(
      "--bin-width", "T|auto", "The range of times that share a bin (default: auto)",
      [&options](Text text) { parse_value(text == "auto" ? "0" : text, options.bin_width); });
  group.value("--chunk-size", "N", options.chunk_size, "Items that travel together");
  group.choice("--bin-order", options.bin_order, "Which chunk of a bin runs first");
  group.choice("--steal", options.steal, "Whose work a worker takes");
  group.value("--steal-amount", "N", options.steal_amount, "Most chunks taken in one steal");
  group.value("--drift", "BINS", options.drift, "How far a worker may run ahead (default: any)");
  group.flag("--pin", options.pin, "Bind each worker to a CPU");
  group.value("--topology", "SYNTHETIC|FILE.xml", options.topology,
              "Order victims by this hwloc topology, not the machine's");
  group.flag("--simulate", options.simulate, "Play all workers on one thread, in virtual time");
}

Group add_reporting(CLI::App& app, Reporting& reporting) {
  Group group(app, "Output");
  group.flag("--json", reporting.json, "Print a report on standard output");
  group.flag("-q,--quiet", reporting.quiet, "Print no summary on standard error");
  return group;
}

void add_arguments(CLI::App& app, SolveCommand& command) {
  add_problem(app, command.problem);
  Group output = add_reporting(app, command.reporting);
  output.value("-o,--output", "TIMES", command.output, "Write the times, as .npy");
  output.value("--plot", "FILE", command.plot, "Draw speeds and isochrones, as .png or .svg");
  output.flag("--verify", command.verify, "Check that no further update changes a time");
  output.flag("--count-work", command.options.count_work, "Count good, empty and bad updates");
  add_method(app, command);
  add_scheduler(app, command.options.scheduling);
}

void add_arguments(CLI::App& app, VerifyCommand& command) {
  add_problem(app, command.problem);
  Group group(app, "Method");
  group.value("TIMES", "", command.times, "The times to check, as .npy")->required();
  group.choice("--operator", command.options.update, "The update to apply");
  add_threads(group, command.options.scheduling);
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, CompareCommand& command) {
  Group group(app, "Comparison");
  group.value("FIRST", "", command.first, "Times, as .npy")->required();
  group.value("SECOND", "", command.second, "Times of the same shape")->required();
  group.value("--tolerance", "R", command.tolerance, "Relative difference allowed (default: 0)");
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, GenerateCommand& command) {
  ModelRecipe& recipe = command.recipe;
  Group model(app, "Model");
  model.value("KIND", "", recipe.kind, alternatives(names<ModelKind>))->required();
  model.value("--shape", "N[,N[,N]]", recipe.shape, "Nodes along each axis, depth first")
      ->required();
  model.value("--speed", "V|LOW,HIGH", recipe.speed,
              "V for constant and maze (default: 1), else a range (default: 1500,4500)");
  model.value("--cell", "N", recipe.cell, "Nodes across a square, a random block or a corridor");
  model.value("--seed", "N", recipe.seed, "For random, maze and layered (default: 1)");
  Group output(app, "Output");
  output.value("-o,--output", "MODEL", command.output, "Write the speeds, as .npy")->required();
  output.choice("--precision", command.precision, "Of the speeds");
  output.flag("-q,--quiet", command.quiet, "Print no summary on standard error");
}

std::string version_text() {
  return fmt::format("amarch {}\nsimd targets: {}", AMARCH_VERSION, fmt::join(simd_targets(), " "));
}

}  // namespace

std::optional<Command> parse_command_line(int argc, const char* const* argv) {
  CLI::App app("First-arrival times on a regular grid: |grad t| = 1/v.", "amarch");
  app.set_version_flag("--version", version_text,
                       "Print the version and this CPU's vector targets");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.footer(
      "Example:\n"
      "  amarch generate layered --shape 600,1600 -o model.npy\n"
      "  amarch solve model.npy --spacing 5 --source-node 0,400 -o times.npy --plot times.png");

  std::optional<Command> chosen;
  const auto add_command = [&](Text name, auto& command, Text help) {
    CLI::App& subcommand = *app.add_subcommand(name, help);
    add_arguments(subcommand, command);
    subcommand.callback([&chosen, &command] { chosen = command; });
  };
  SolveCommand solve;
  VerifyCommand verify;
  CompareCommand compare;
  GenerateCommand generate;
  add_command("solve", solve, "Compute the time at which the front reaches each node");
  add_command("verify", verify, "Check that stored times solve a problem");
  add_command("compare", compare, "Measure how two arrays of times differ");
  add_command("generate", generate, "Make a model of speeds");

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(fmt::format("{} (see --help)", error.what()));
  }
  if (!chosen)
    throw std::invalid_argument("give a command: solve, verify, compare or generate (see --help)");
  return chosen;
}

}  // namespace amarch::cli
