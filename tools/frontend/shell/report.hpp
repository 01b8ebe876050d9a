// What a solve found, as JSON for programs and as text for people.
#pragma once

#include <amarch/solve.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "frontend/shell/arguments.hpp"
#include "frontend/shell/receiver_tables.hpp"
#include "frontend/shell/snapping.hpp"

namespace amarch::frontend {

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

/// With the warnings so far.
std::string as_json(Tree report);
std::string as_json(const SolveReport& report);

/// Whole lines.
std::string as_text(const SolveReport& report);
std::string as_text(const Verdict& verdict);

/// Such as "1 node" or "2 nodes".
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace amarch::frontend
