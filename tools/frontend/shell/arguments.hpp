// What the user asked of a solve, free of how it was spelt.
#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/solve.hpp>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "frontend/options.hpp"

namespace amarch::frontend {

enum class ExitStatus { done = 0, check_failed = 1, bad_input = 2 };

struct Reporting {
  bool json = false;
  bool quiet = false;
};

/// What a raw file does not say of itself.
struct RawLayout {
  std::vector<std::int64_t> shape;
  std::string dtype;
};

struct ModelArguments {
  std::filesystem::path path;
  RawLayout raw;
  /// Empty leaves these to the file.
  std::vector<double> spacing;
  std::vector<double> origin;
  std::vector<std::string> axes;
  formats::FormatChoices choices;
};

/// Indices or coordinates, and the time when the source there starts.
template <class Number>
struct SourceArgument {
  std::vector<Number> at;
  double time = 0;
};

struct ProblemArguments {
  ModelArguments model;
  std::vector<SourceArgument<std::int64_t>> source_nodes;
  std::vector<SourceArgument<double>> sources;
  std::filesystem::path boundary;
  std::filesystem::path level_set;
  std::filesystem::path source_mask;
  std::filesystem::path targets;

  [[nodiscard]] bool has_other_starts_than_points() const {
    return !boundary.empty() || !level_set.empty() || !source_mask.empty();
  }
  [[nodiscard]] bool has_start() const {
    return !source_nodes.empty() || !sources.empty() || has_other_starts_than_points();
  }
};

/// What is made from the times afterwards, by the program that holds the whole field.
struct DerivedOutputs {
  std::filesystem::path receiver_gradients;
  std::filesystem::path ray_lengths;
  std::filesystem::path labels;
  /// The values to carry, which are an input, and the result.
  std::filesystem::path extend;
  std::filesystem::path extended;
  std::filesystem::path angles;
};

inline constexpr std::string_view source_mark = "{source}";

struct SolveCommand {
  ProblemArguments problem;
  Settings settings;
  std::filesystem::path output;
  std::filesystem::path plot;
  std::filesystem::path sources;
  std::filesystem::path receivers;
  std::filesystem::path pairs;
  std::filesystem::path receiver_times;
  std::filesystem::path rays;
  Reporting reporting;
  DerivedOutputs derived;

  /// Whether an output's name stands for one file for each row of the sources.
  [[nodiscard]] bool is_for_each_source(const std::filesystem::path& path) const {
    return !sources.empty() && path.string().find(source_mark) != std::string::npos;
  }

  /// Whether anything reads a shot's times other than at the receivers and along their rays.
  [[nodiscard]] bool needs_whole_fields() const {
    return receivers.empty() || !output.empty() || !plot.empty() || !derived.angles.empty() ||
           settings.verify || settings.options.count_work;
  }

  [[nodiscard]] bool needs_rays() const { return !rays.empty() || !derived.ray_lengths.empty(); }

  /// Whether they go to standard output, because no table was asked for.
  [[nodiscard]] bool prints_receiver_times() const {
    return !receivers.empty() && receiver_times.empty() && rays.empty() &&
           derived.receiver_gradients.empty() && derived.ray_lengths.empty() && !reporting.json;
  }
};

struct GradientCommand {
  /// Of it, only the model, the settings, the stations, `output` and `reporting` are used.
  SolveCommand survey;
  std::filesystem::path picks;
};

}  // namespace amarch::frontend
