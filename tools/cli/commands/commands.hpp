// amarch's commands, free of how they were spelt. Each `run` throws on bad input.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <variant>

#include "frontend/shell/arguments.hpp"
#include "models/models.hpp"

namespace amarch {

template <>
inline constexpr auto names<cli::ModelKind> =
    std::array{"constant", "gradient", "checkerboard", "random", "maze", "layered"};

}  // namespace amarch

namespace amarch::cli {

// The program is built on that layer, and uses most of its names.
using namespace frontend;

struct VerifyCommand {
  ProblemArguments problem;
  std::filesystem::path times;
  Settings settings;
  Reporting reporting;
};

struct SignedDistanceCommand {
  ModelArguments level_set;
  /// That array is a mask of the inside.
  bool is_mask = false;
  Settings settings;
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
  Settings settings;
  Reporting reporting;
};

struct ConvertCommand {
  ModelArguments model;
  Settings settings;
  std::optional<Precision> precision;
  std::filesystem::path output;
  bool quiet = false;
};

using Command = std::variant<SolveCommand, GradientCommand, VerifyCommand, SignedDistanceCommand,
                             CompareCommand, InfoCommand, ConvertCommand, GenerateCommand>;

ExitStatus run(const SolveCommand& command);
ExitStatus run(const GradientCommand& command);
ExitStatus run(const VerifyCommand& command);
ExitStatus run(const SignedDistanceCommand& command);
ExitStatus run(const CompareCommand& command);
ExitStatus run(const InfoCommand& command);
ExitStatus run(const ConvertCommand& command);
ExitStatus run(const GenerateCommand& command);

}  // namespace amarch::cli
