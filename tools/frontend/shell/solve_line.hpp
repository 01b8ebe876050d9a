// The command line of `solve`, and the parts of it that other commands have too.
#pragma once

#include "frontend/shell/arguments.hpp"
#include "frontend/shell/command_line.hpp"

namespace amarch::frontend {

inline constexpr const char* output_formats =
    ".npy, .sgy, .rsf, .vti, .hdr, or raw (.raw .bin .f32 .f64)";

inline constexpr const char* gradient_summary =
    "Compute the misfit to picked times, and its gradient by slowness";
inline constexpr const char* gradient_example =
    "gradient model.npy --spacing 5 --sources shots.csv --receivers stations.csv --picks picks.csv "
    "-o gradient.npy";

/// The rows of the table of options that are allowed in `place`.
void add_settings(CLI::App& app, Settings& settings, unsigned place);

void add_raw_layout(Group& group, RawLayout& raw);
void add_axes(Group& group, ModelArguments& model);
void add_geometry(Group& group, ModelArguments& model);
void add_model(CLI::App& app, ModelArguments& model);
void add_problem(CLI::App& app, ProblemArguments& problem);
void add_quiet(Group& group, bool& quiet);
void add_output(Group& group, Text form, std::filesystem::path& path, Text contents, Occurs occurs);
Group add_reporting(CLI::App& app, Reporting& reporting);

void add_arguments(CLI::App& app, SolveCommand& command);
void add_arguments(CLI::App& app, DerivedOutputs& outputs);
void add_arguments(CLI::App& app, GradientCommand& command);

}  // namespace amarch::frontend
