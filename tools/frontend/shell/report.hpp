// What each command found, as JSON for programs and as text for people.
#pragma once

#include <amarch/formats/array_file.hpp>
#include <amarch/solve.hpp>

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "frontend/shell/commands.hpp"
#include "frontend/shell/receiver_tables.hpp"
#include "frontend/shell/snapping.hpp"

namespace amarch::cli {

struct Verdict {
  double residual = 0;
  /// Where the residual is largest.
  std::vector<std::int64_t> node;
  /// Whether the method promises a residual of 0.
  bool exact = true;

  [[nodiscard]] bool failed() const { return exact && residual != 0; }
};

struct SurveySize {
  std::size_t sources = 0;
  unsigned concurrent_solves = 1;
  /// Across ranks: the shots that an earlier run had done.
  std::size_t resumed = 0;
};

struct Arrivals {
  double latest = 0;
  std::uint64_t unreached = 0;

  void add(const Values& times);
};

/// Of one grid across ranks, summed over them.
struct SubdomainCounts {
  /// Along each axis.
  std::vector<std::int64_t> subdomains;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::uint64_t tiles_reached = 0;
  std::uint64_t tile_visits = 0;
};

struct SolveReport {
  const SolveCommand& command;
  const Problem& problem;
  SolveStats stats = {};
  double seconds = 0;
  /// These two are only for JSON.
  std::vector<std::string> axes = {};
  std::string checksum = {};
  std::optional<Verdict> verdict = {};
  Reception reception = {};
  Snapping snapping = {};
  /// A survey has this, and a single solve the other two.
  std::optional<SurveySize> survey = {};
  Arrivals arrivals = {};
  std::span<const double> receiver_times = {};
  /// 0 without MPI.
  int ranks = 0;
  std::optional<SubdomainCounts> subdomains = {};

  /// Each takes in one more shot of a survey.
  void add(const UpdateCounts& updates);
  void add(const Verdict& shot);
};

struct Comparison {
  std::uint64_t nodes = 0;
  /// Nodes that are not equal, and those of them where either value is not finite.
  std::uint64_t differing = 0;
  std::uint64_t differing_not_finite = 0;
  /// These three are over the nodes where both values are finite.
  double max_absolute = 0;
  double max_relative = 0;
  double rms = 0;
  /// The first node that differs and is not finite; failing that, the one with `max_relative`.
  std::vector<std::int64_t> worst_node;
  bool match = true;
};

struct ModelInfo {
  const formats::StoredArray& stored;
  /// Of the finite values. If there are none, `min` is above `max`.
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();
  std::uint64_t zero = 0;
  /// With --nodata. These are among the zeros.
  std::optional<std::uint64_t> missing = {};
  /// The values that are no speed; each is counted once.
  std::uint64_t negative = 0;
  std::uint64_t nan = 0;
  std::uint64_t infinite = 0;
  std::vector<std::int64_t> first_bad_node = {};
};

std::string as_json(const ModelInfo& info);
std::string as_json(const SolveReport& report);
std::string as_json(const Verdict& verdict);
std::string as_json(const Comparison& comparison);

/// Whole lines.
std::string as_text(const ModelInfo& info);
std::string as_text(const SolveReport& report);
std::string as_text(const Verdict& verdict);
std::string as_text(const Comparison& comparison);

}  // namespace amarch::cli
