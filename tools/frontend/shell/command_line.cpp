// Every command and option. No other source file includes CLI11, which is slow to compile.
#include "frontend/shell/command_line.hpp"

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <string>
#include <vector>

#include "frontend/shell/option_group.hpp"

namespace amarch::cli {
namespace {

constexpr const char* output_formats = ".npy, .sgy, .rsf, .vti, or raw (.raw .bin .f32 .f64)";

void add_raw_layout(Group& group, RawLayout& raw) {
  group.value("--shape", "N[,N[,N]]", raw.shape, "Of a raw file; the last axis varies fastest");
  group.value("--dtype", "TYPE", raw.dtype,
              "Of a raw file: float32, int16, '>f4' (big-endian), ...");
}

void add_axes(Group& group, ModelArguments& model) {
  group.value("--axes", "NAME[,NAME[,NAME]]", model.axes,
              "Such as z,x: tables are then matched by heading, and plots put depth down");
}

Group add_input(CLI::App& app, ModelArguments& model) {
  Group group(app, "Input");
  group
      .value("MODEL", "", model.path,
             "Speeds, where 0 is an obstacle: .npy, raw, .sgy, .su, .rsf, .asc, text, .pgm or .png")
      ->required();
  add_raw_layout(group, model.raw);
  add_axes(group, model);
  group.value("--nodata", "VALUE", model.nodata, "Nodes with this value, or nan, are obstacles");
  return group;
}

void add_quiet(Group& group, bool& quiet) {
  group.flag("-q,--quiet", quiet, "Print no summary on standard error");
}

CLI::Option* add_output(Group& group, Text form, std::filesystem::path& path, Text contents) {
  return group.value("-o,--output", form, path,
                     fmt::format("Write the {}, as {}", contents, output_formats));
}

void add_order(Group& group, SolveOptions& options) {
  group.value("--order", "1|2", options.order, "Of accuracy (default: 1)");
}

void add_geometry(Group& group, ModelArguments& model) {
  group.value("--spacing", "H[,H[,H]]", model.spacing,
              "Distance between nodes (default: the file's, if it says)");
  group.value("--origin", "X[,Y[,Z]]", model.origin,
              "The first node's position (default: the file's, or 0)");
}

void add_model(CLI::App& app, ModelArguments& model) {
  Group group = add_input(app, model);
  group.flag("--slowness", model.slowness, "The file holds 1/speed");
  add_geometry(group, model);
}

void add_problem(CLI::App& app, ProblemArguments& problem) {
  add_model(app, problem.model);
  Group group(app, "Problem");
  group.repeated("--source", "X[,Y[,Z]][@T]", problem.sources,
                 "A point source, starting at time T or 0; may be repeated");
  group.repeated("--source-node", "I[,J[,K]][@T]", problem.source_nodes, "The same, by indices");
  group.value("--level-set", "FILE", problem.level_set,
              "Start from this field's zero contour, to both sides");
  group.value("--boundary", "FILE", problem.boundary,
              "Fixed times in the model's shape; NaN or +inf is free");
  group.value("--max-time", "T", problem.max_time, "Stop the front here; later times are +inf");
  group.value("--snap", "D", problem.snap,
              "Serve a source or receiver among obstacles from open nodes within D");
  group.value("--upsample", "K", problem.upsample,
              "Repeat each node K times per axis; indices refer to the finer grid");
}

void add_scheme(CLI::App& app, SolveOptions& options) {
  Group group(app, "Scheme");
  group.flag("--factored", options.factored, "Remove the error that a point source causes");
  add_order(group, options);
}

void add_survey(CLI::App& app, SolveCommand& command) {
  Group group(app, "Survey");
  group.value("--sources", "FILE", command.sources, "A table of positions: one solve for each row");
  group.value("--receivers", "FILE", command.receivers, "A table of positions to give times at");
  group.value("--receiver-times", "OUT.csv", command.receiver_times,
              "Write those times here; - is standard output");
  group.value("--rays", "OUT.csv", command.rays, "Write a path from each receiver to its source");
}

void add_method(CLI::App& app, SolveCommand& command) {
  SolveOptions& options = command.options;
  Group group(app, "Method");
  group.choice("--precision", command.precision, "Of the times and all arithmetic");
  group.choice("--schedule", options.schedule, "The order of updates");
  group.value("--grain", alternatives(names<Grain>), options.grain,
              "One work item (default: tile where the other options allow it)");
  group.choice("--operator", options.update_operator, "How a node's time is computed");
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
  add_quiet(group, reporting.quiet);
  return group;
}

void add_arguments(CLI::App& app, SolveCommand& command) {
  add_problem(app, command.problem);
  add_scheme(app, command.options);
  add_survey(app, command);
  Group output = add_reporting(app, command.reporting);
  add_output(output, "TIMES", command.output, "times");
  output.value("--plot", "FILE", command.plot, "Draw speeds and isochrones, as .png or .svg");
  output.flag("--verify", command.verify, "Check that no further update changes a time");
  output.flag("--count-work", command.options.count_work, "Count good, empty and bad updates");
  add_method(app, command);
  add_scheduler(app, command.options.scheduling);
}

void add_arguments(CLI::App& app, VerifyCommand& command) {
  add_problem(app, command.problem);
  add_scheme(app, command.options);
  Group group(app, "Method");
  group.value("TIMES", "", command.times, "The times to check")->required();
  group.choice("--operator", command.options.update_operator, "The update to apply");
  add_threads(group, command.options.scheduling);
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, SignedDistanceCommand& command) {
  Group group(app, "Problem");
  group.value("LEVEL_SET", "", command.level_set.path, "A field that changes sign at the contour")
      ->required();
  add_raw_layout(group, command.level_set.raw);
  add_axes(group, command.level_set);
  add_geometry(group, command.level_set);
  add_order(group, command.options);
  add_threads(group, command.options.scheduling);
  Group output(app, "Output");
  add_output(output, "FILE", command.output, "distances")->required();
  add_quiet(output, command.quiet);
}

void add_arguments(CLI::App& app, CompareCommand& command) {
  Group group(app, "Comparison");
  group.value("FIRST", "", command.first, "An array, in any format that solve reads")->required();
  group.value("SECOND", "", command.second, "Another of the same shape")->required();
  group.value("--tolerance", "R", command.tolerance, "Relative difference allowed (default: 0)");
  add_raw_layout(group, command.raw);
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, InfoCommand& command) {
  add_input(app, command.model);
  Group(app, "Output").flag("--json", command.reporting.json, "Print the report as JSON");
}

void add_arguments(CLI::App& app, ConvertCommand& command) {
  add_model(app, command.model);
  Group output(app, "Output");
  output.value("OUTPUT,-o,--output", "", command.output, fmt::format("As {}", output_formats))
      ->required();
  output.value("--precision", alternatives(names<Precision>), command.precision,
               "Default: the model's, but f32 for .sgy and .rsf");
  add_quiet(output, command.quiet);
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
  add_output(output, "MODEL", command.output, "speeds")->required();
  output.choice("--precision", command.precision, "Of the speeds");
  add_quiet(output, command.quiet);
}

std::string examples(const std::vector<std::string>& commands, Text program = "amarch") {
  std::string text = "Examples:";
  for (Text command : commands) text += fmt::format("\n  {} {}", program, command);
  return text;
}

std::string version_text() {
  return fmt::format("amarch {}\nsimd targets: {}", AMARCH_VERSION, fmt::join(simd_targets(), " "));
}

void set_up(CLI::App& app) {
  app.set_version_flag("--version", version_text,
                       "Print the version and this CPU's vector targets");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
}

/// False after printing the help or the version.
bool parse(CLI::App& app, int argc, const char* const* argv) {
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return false;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(fmt::format("{} (see --help)", error.what()));
  }
  return true;
}

}  // namespace

std::optional<Command> parse_command_line(int argc, const char* const* argv) {
  CLI::App app("First-arrival times on a regular grid: |grad t| = 1/v.", "amarch");
  set_up(app);
  app.footer(
      examples({"generate layered --shape 600,1600 -o model.npy", "info model.npy",
                "solve model.npy --spacing 5 --source-node 0,400 -o times.npy --plot times.png",
                "solve --help"}));

  std::optional<Command> chosen;
  const auto add_command = [&](Text name, auto& command, Text help,
                               const std::vector<std::string>& uses) {
    CLI::App& subcommand = *app.add_subcommand(name, help);
    add_arguments(subcommand, command);
    subcommand.footer(examples(uses));
    subcommand.callback([&chosen, &command] { chosen = command; });
  };
  SolveCommand solve;
  VerifyCommand verify;
  SignedDistanceCommand distance;
  CompareCommand compare;
  InfoCommand info;
  ConvertCommand convert;
  GenerateCommand generate;
  add_command("solve", solve, "Compute the time at which the front reaches each node",
              {"solve model.npy --spacing 5 --source-node 0,400 -o times.npy --plot times.png",
               "solve line.sgy --spacing 12.5,4 --source 5003,0 --factored --order 2 -o times.sgy",
               "solve model.rsf --factored --sources shots.csv --receivers stations.csv",
               ("solve cube.bin --shape 19,91,101 --dtype float32 --nodata -1 --spacing 500 "
                "--source-node 9,45,50 -o times.vti"),
               "solve floor.png --spacing 0.1 --source-node 300,280 --plot reach.png"});
  add_command("verify", verify, "Check that stored times solve a problem",
              {"verify model.npy times.npy --spacing 5 --source-node 0,400"});
  add_command("signed-distance", distance, "Compute the signed distance to a field's zero contour",
              {"signed-distance phi.npy --spacing 0.1 --order 2 -o distance.npy"});
  add_command("compare", compare, "Measure how two arrays differ",
              {"compare times.npy times.sgy --tolerance 1e-6"});
  add_command("info", info, "Show a file's shape, type, range, spacing and bad values",
              {"info line.sgy", "info cube.bin --shape 19,91,101 --dtype '>f4' --json"});
  add_command("convert", convert, "Write an array in another format",
              {"convert line.sgy model.npy", "convert model.npy model.vti --spacing 5"});
  add_command("generate", generate, "Make a model of speeds",
              {"generate layered --shape 600,1600 -o model.npy",
               "generate maze --shape 512,512 --seed 7 -o maze.npy"});

  if (!parse(app, argc, argv)) return std::nullopt;
  if (!chosen)
    throw std::invalid_argument(
        "give a command: solve, verify, signed-distance, compare, info, convert or generate (see "
        "--help)");
  return chosen;
}

std::optional<SolveCommand> parse_mpi_command_line(int argc, const char* const* argv) {
  CLI::App app("amarch solve across MPI ranks, with the same bits.", "amarch-mpi");
  set_up(app);
  app.footer(
      "One grid is solved at first order, on tiles and without --rays, from and to .npy or raw.\n"
      "A survey takes any scheme, writes tables and no -o, and resumes after a crash.\n"
      "Neither takes --plot or --simulate, and --threads is for each rank.\n\n" +
      examples({"solve cube.npy --spacing 10 --source 0,4000,4000 -o times.npy",
                ("solve model.rsf --factored --sources shots.csv --receivers stations.csv "
                 "--receiver-times picks.csv")},
               "mpirun -n 8 amarch-mpi"));
  SolveCommand solve;
  CLI::App& subcommand = *app.add_subcommand("solve", "Solve one large grid, or a survey");
  add_arguments(subcommand, solve);
  if (!parse(app, argc, argv)) return std::nullopt;
  if (!subcommand.parsed()) throw std::invalid_argument("give the command solve (see --help)");
  return solve;
}

}  // namespace amarch::cli
