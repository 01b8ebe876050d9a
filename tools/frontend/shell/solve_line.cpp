#include "frontend/shell/solve_line.hpp"

#include <fmt/format.h>

#include <type_traits>

namespace amarch::frontend {

void add_settings(CLI::App& app, Settings& settings, unsigned place) {
  const std::vector<OptionValue> rows = values_of(settings);
  auto next = rows.begin();
  for_each_option(settings, [&]<class Value>(const Option& option, Value& member) {
    const OptionValue& row = *next++;
    if ((option.where & place) == 0) return;
    Group group(app, std::string(option.heading));
    const std::string name = fmt::format("--{}", option.name);
    if constexpr (std::is_same_v<Value, bool>) {
      group.flag(name, member, row.help);
    } else {
      group.custom(name, row.form, row.help,
                   [&member, takes_auto = option.takes_auto()](Text text) {
                     if (!takes_auto || text != "auto") parse_value(text, member);
                   });
    }
  });
}

void add_raw_layout(Group& group, RawLayout& raw) {
  group.value("--shape", "N[,N[,N]]", raw.shape, "Of a raw file; the last axis varies fastest");
  group.value("--dtype", "TYPE", raw.dtype,
              "Of a raw file: float32, int16, '>f4' (big-endian), ...");
}

void add_axes(Group& group, ModelArguments& model) {
  group.value("--axes", "NAME[,NAME[,NAME]]", model.axes,
              "Such as z,x: tables are then matched by heading, and plots put depth down");
}

void add_geometry(Group& group, ModelArguments& model) {
  group.value("--spacing", "H[,H[,H]]", model.spacing,
              "Distance between nodes (default: the file's, if it says)");
  group.value("--origin", "X[,Y[,Z]]", model.origin,
              "The first node's position (default: the file's, or 0)");
}

void add_model(CLI::App& app, ModelArguments& model) {
  Group group(app, "Input");
  group.value(
      "MODEL", "", model.path,
      "Speeds, where 0 is an obstacle: .npy, .npz, raw, .sgy, .su, .rsf, .asc, text, .pgm, .png, "
      "NonLinLoc's .hdr, a ROS map's .yaml, a Moving AI map, or layers",
      Occurs::once);
  add_raw_layout(group, model.raw);
  add_axes(group, model);
  group.value("--array", "NAME", model.choices.array, "Of an .npz file that has several");
  group.value("--unknown", "SPEED", model.choices.unknown,
              "In a ROS map's unknown cells (default: 0)");
  add_geometry(group, model);

  Group layers(app, "Layers");
  layers.value("--extent", "L[,L[,L]]", model.choices.extent,
               "Lay a table of layers, .tvel or .nd on a grid this long, depth last");
  layers.value("--column", "NAME|N", model.choices.column, "Of the speeds, by heading or from 1");
  layers.value("--layers", "steps|gradients", model.choices.layers,
               "Whether a speed holds down to the next depth, or changes linearly");
  layers.flag("--sharp", model.choices.sharp, "Put a close pair of rows at each jump in speed");
}

void add_problem(CLI::App& app, ProblemArguments& problem) {
  add_model(app, problem.model);
  Group group(app, "Problem");
  group.repeated("--source", "X[,Y[,Z]][@T]", problem.sources,
                 "A point source, starting at time T or 0; may be repeated");
  group.repeated("--source-node", "I[,J[,K]][@T]", problem.source_nodes, "The same, by indices");
  group.value("--source-mask", "FILE", problem.source_mask,
              "Start from all the nodes that are not 0 in this array");
  group.value("--level-set", "FILE", problem.level_set,
              "Start from this field's zero contour, to both sides");
  group.value("--boundary", "FILE", problem.boundary,
              "Fixed times in the model's shape; NaN or +inf is free");
  group.value("--targets", "FILE", problem.targets,
              "A table of positions; the front stops just beyond them");
}

void add_quiet(Group& group, bool& quiet) {
  group.flag("-q,--quiet", quiet, "Print no summary on standard error");
}

void add_output(Group& group, Text form, std::filesystem::path& path, Text contents,
                Occurs occurs) {
  group.value("-o,--output", form, path,
              fmt::format("Write the {}, as {}", contents, output_formats), occurs);
}

Group add_reporting(CLI::App& app, Reporting& reporting) {
  Group group(app, "Output");
  group.flag("--json", reporting.json, "Print a report on standard output");
  add_quiet(group, reporting.quiet);
  return group;
}

void add_arguments(CLI::App& app, SolveCommand& command) {
  add_problem(app, command.problem);
  Group(app, "Layers")
      .flag("--flatten", command.problem.model.choices.flatten,
            "The Earth is a sphere: distances are in degrees, and depths in km");
  Group group(app, "Survey");
  group.value("--sources", "FILE", command.sources,
              "A table of positions: one solve for each row, and one file if -o has {source}");
  group.value("--receivers", "FILE", command.receivers, "A table of positions to give times at");
  group.value("--pairs", "FILE", command.pairs,
              "A table of a source and a receiver for each time that is wanted");
  group.value("--receiver-times", "OUT.csv", command.receiver_times,
              "Write those times here; - is standard output");
  group.value("--rays", "OUT.csv", command.rays, "Write a path from each receiver to its source");
  add_arguments(app, command.derived);
  Group output = add_reporting(app, command.reporting);
  add_output(output, "TIMES", command.output, "times", Occurs::at_most_once);
  output.value("--plot", "FILE", command.plot, "Draw speeds and isochrones, as .png or .svg");
  add_settings(app, command.settings, In::solve);
}

void add_arguments(CLI::App& app, DerivedOutputs& outputs) {
  Group group(app, "From the times");
  group.value("--receiver-gradients", "OUT.csv", outputs.receiver_gradients,
              "Write the time's gradient at each receiver");
  group.value("--ray-lengths", "OUT.csv", outputs.ray_lengths,
              "Write the length of each ray that falls to each node");
  group.value("--angles", "OUT.hdr", outputs.angles, "Write take-off angles, as a NonLinLoc grid");
  group.value("--labels", "FILE", outputs.labels, "Write which source reached each node first");
  group.value("--extend", "VALUES", outputs.extend,
              "Carry these values from the front's start along its paths");
  group.value("--extended", "FILE", outputs.extended, "Write the result of --extend here");
}

void add_arguments(CLI::App& app, GradientCommand& command) {
  SolveCommand& survey = command.survey;
  add_model(app, survey.problem.model);
  Group group(app, "Survey");
  group.value("--sources", "FILE", survey.sources, "A table of positions", Occurs::once);
  group.value("--receivers", "FILE", survey.receivers, "A table of positions", Occurs::once);
  group.value("--picks", "FILE", command.picks,
              "A table of source, receiver, time, and perhaps weight or error", Occurs::once);
  Group output = add_reporting(app, survey.reporting);
  add_output(output, "FILE", survey.output, "gradient by slowness", Occurs::once);
  add_settings(app, survey.settings, In::gradient);
}

}  // namespace amarch::frontend
