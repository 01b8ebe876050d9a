#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/formats/output_file.hpp>
#include <amarch/internal/pairing.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/shell/arguments.hpp"
#include "frontend/shell/stations.hpp"

namespace amarch::frontend {

/// What the receivers came to, over all sources.
struct Reception {
  std::size_t receivers = 0;
  /// Pairs of a source and a receiver that no front joins, and the first of them.
  std::uint64_t unreachable = 0;
  std::string first_unreachable = {};
};

/// One shot's rows of each table.
struct ShotRows {
  std::string times;
  std::string rays;
  std::string gradients;
  std::string lengths;
};

/// What the tables list, and how. Any thread may use it.
struct TableLayout {
  /// Formatting takes longer than solving when rays are many, so `threads` share it.
  [[nodiscard]] ShotRows rows(std::size_t source, std::span<const double> receiver_times,
                              std::span<const Ray> rays, unsigned threads) const;

  /// The receiver of each of a shot's times.
  [[nodiscard]] std::vector<std::size_t> receivers_of(std::size_t source) const;

  /// The cells that start a row.
  [[nodiscard]] std::string names_of(std::size_t source, std::size_t receiver) const;

  std::size_t axes;
  const Stations& receivers;
  /// Without any there is no column for them.
  std::span<const std::string> source_names = {};
  /// Null if every receiver serves every source.
  const Pairing* pairing = nullptr;
};

/// The CSV files of receivers' times, rays, gradients and ray lengths, written as the shots come.
/// Times that nothing else would show go to standard output.
class ReceiverTables {
 public:
  ReceiverTables(const SolveCommand& command, const TableLayout& layout);

  void add(std::size_t source, std::span<const double> receiver_times, const ShotRows& rows);
  Reception commit();

 private:
  TableLayout layout_;
  bool to_standard_output_;
  std::optional<formats::OutputFile> times_;
  std::optional<formats::OutputFile> rays_;
  std::optional<formats::OutputFile> gradients_;
  std::optional<formats::OutputFile> lengths_;
  /// Held back until the first shot, so that a refusal prints nothing.
  std::string times_header_;
  Reception reception_;
};

}  // namespace amarch::frontend
