// amarch's commands and their own arguments. The options of a solve are in frontend/options.hpp.
#include "command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "frontend/shell/solve_line.hpp"

namespace amarch::cli {
namespace {

std::string alternatives(const auto& choices) {
  return fmt::format("{}", fmt::join(choices, "|"));
}

void add_arguments(CLI::App& app, VerifyCommand& command) {
  add_problem(app, command.problem);
  Group(app, "Input").value("TIMES", "", command.times, "The times to check", Occurs::once);
  add_settings(app, command.settings, In::verify);
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, SignedDistanceCommand& command) {
  Group group(app, "Problem");
  group.value("LEVEL_SET", "", command.level_set.path, "A field that changes sign at the contour",
              Occurs::once);
  group.flag("--inside", command.is_mask,
             "It is a mask instead, and the contour lies midway between its 0s and the others");
  add_raw_layout(group, command.level_set.raw);
  add_axes(group, command.level_set);
  add_geometry(group, command.level_set);
  add_settings(app, command.settings, In::signed_distance);
  Group output(app, "Output");
  add_output(output, "FILE", command.output, "distances", Occurs::once);
  add_quiet(output, command.quiet);
}

void add_arguments(CLI::App& app, CompareCommand& command) {
  Group group(app, "Comparison");
  group.value("FIRST", "", command.first, "An array, in any format that solve reads", Occurs::once);
  group.value("SECOND", "", command.second, "Another of the same shape", Occurs::once);
  group.value("--tolerance", "R", command.tolerance, "Relative difference allowed (default: 0)");
  add_raw_layout(group, command.raw);
  add_reporting(app, command.reporting);
}

void add_arguments(CLI::App& app, InfoCommand& command) {
  add_model(app, command.model);
  add_settings(app, command.settings, In::info);
  Group(app, "Output").flag("--json", command.reporting.json, "Print the report as JSON");
}

void add_arguments(CLI::App& app, ConvertCommand& command) {
  add_model(app, command.model);
  add_settings(app, command.settings, In::convert);
  Group output(app, "Output");
  output.value("OUTPUT,-o,--output", "", command.output, fmt::format("As {}", output_formats),
               Occurs::once);
  output.value("--precision", alternatives(names<Precision>), command.precision,
               "Default: the model's, but f32 for .sgy and .rsf");
  add_quiet(output, command.quiet);
}

void add_arguments(CLI::App& app, GenerateCommand& command) {
  ModelRecipe& recipe = command.recipe;
  Group model(app, "Model");
  model.value("KIND", "", recipe.kind, alternatives(names<ModelKind>), Occurs::once);
  model.value("--shape", "N[,N[,N]]", recipe.shape, "Nodes along each axis, depth first",
              Occurs::once);
  model.value("--speed", "V|LOW,HIGH", recipe.speed,
              "V for constant and maze (default: 1), else a range (default: 1500,4500)");
  model.value("--cell", "N", recipe.cell, "Nodes across a square, a random block or a corridor");
  model.value("--seed", "N", recipe.seed, "For random, maze and layered (default: 1)");
  Group output(app, "Output");
  add_output(output, "MODEL", command.output, "speeds", Occurs::once);
  output.value("--precision", alternatives(names<Precision>), command.precision,
               "Of the speeds (default: f64)");
  add_quiet(output, command.quiet);
}

}  // namespace

std::optional<Command> parse_command_line(int argc, const char* const* argv) {
  CommandLine line(
      "amarch", "First-arrival times on a regular grid: |grad t| = 1/v.",
      examples({"generate layered --shape 600,1600 -o model.npy", "info model.npy",
                "solve model.npy --spacing 5 --source-node 0,400 -o times.npy --plot times.png",
                "solve --help"}));
  std::optional<Command> chosen;
  const auto add_command = [&](Text name, auto& command, Text summary,
                               const std::vector<std::string>& uses) {
    add_arguments(
        line.add_command(name, summary, examples(uses), [&chosen, &command] { chosen = command; }),
        command);
  };
  SolveCommand solve;
  GradientCommand gradient;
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
               ("solve layer.P.mod.hdr --factored --order 2 --sources nlloc.in "
                "-o 'layer.P.{source}.time.hdr'"),
               "solve floor.png --spacing 0.1 --source-node 300,280 --plot reach.png"});
  add_command("gradient", gradient, gradient_summary, {gradient_example});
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

  if (!line.parse(argc, argv)) return std::nullopt;
  if (!chosen)
    throw std::invalid_argument(
        "give a command: solve, gradient, verify, signed-distance, compare, info, convert or "
        "generate (see --help)");
  return chosen;
}

}  // namespace amarch::cli
