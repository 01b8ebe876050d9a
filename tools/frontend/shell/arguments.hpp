// What the user asked of a solve, free of how it was spelt.
#pragma once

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

  [[nodiscard]] bool has_start() const {
    return !source_nodes.empty() || !sources.empty() || !boundary.empty() || !level_set.empty();
  }
};

struct SolveCommand {
  ProblemArguments problem;
  Settings settings;
  std::filesystem::path output;
  std::filesystem::path plot;
  std::filesystem::path sources;
  std::filesystem::path receivers;
  std::filesystem::path receiver_times;
  std::filesystem::path rays;
  Reporting reporting;
};

}  // namespace amarch::frontend
