// What the user asked for, free of how it was spelt. Each `run` throws on bad input.
#pragma once

#include <amarch/solve.hpp>

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "models/models.hpp"

namespace amarch::cli {

enum class ExitStatus { done = 0, check_failed = 1, bad_input = 2 };

enum class Precision { f64, f32 };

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
  bool slowness = false;
  std::optional<double> nodata;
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
  double max_time = std::numeric_limits<double>::infinity();
  std::int64_t upsample = 1;
  double snap = 0;

  [[nodiscard]] bool has_start() const {
    return !source_nodes.empty() || !sources.empty() || !boundary.empty() || !level_set.empty();
  }
};

struct SolveCommand {
  ProblemArguments problem;
  SolveOptions options;
  Precision precision = Precision::f64;
  std::filesystem::path output;
  std::filesystem::path plot;
  std::filesystem::path sources;
  std::filesystem::path receivers;
  std::filesystem::path receiver_times;
  std::filesystem::path rays;
  bool verify = false;
  Reporting reporting;
};

struct VerifyCommand {
  ProblemArguments problem;
  std::filesystem::path times;
  SolveOptions options;
  Reporting reporting;
};

struct SignedDistanceCommand {
  ModelArguments level_set;
  SolveOptions options;
  std::filesystem::path output;
  bool quiet = false;
};

struct CompareCommand {
  std::filesystem::path first;
  std::filesystem::path second;
  RawLayout raw;
  double tolerance = 0;
  Reporting reporting;
};

struct GenerateCommand {
  ModelRecipe recipe;
  Precision precision = Precision::f64;
  std::filesystem::path output;
  bool quiet = false;
};

struct InfoCommand {
  ModelArguments model;
  Reporting reporting;
};

struct ConvertCommand {
  ModelArguments model;
  std::optional<Precision> precision;
  std::filesystem::path output;
  bool quiet = false;
};

using Command = std::variant<SolveCommand, VerifyCommand, SignedDistanceCommand, CompareCommand,
                             InfoCommand, ConvertCommand, GenerateCommand>;

ExitStatus run(const SolveCommand& command);
ExitStatus run(const VerifyCommand& command);
ExitStatus run(const SignedDistanceCommand& command);
ExitStatus run(const CompareCommand& command);
ExitStatus run(const InfoCommand& command);
ExitStatus run(const ConvertCommand& command);
ExitStatus run(const GenerateCommand& command);

}  // namespace amarch::cli
