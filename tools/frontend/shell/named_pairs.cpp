#include "frontend/shell/named_pairs.hpp"

#include <fmt/format.h>

#include <string>
#include <unordered_map>

#include "frontend/shell/parse_value.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

/// Finds the rows of a table of stations by their names.
class StationRows {
 public:
  StationRows(const Stations& stations, const char* role) : stations_(stations), role_(role) {
    for (std::size_t row = 0; row < stations.names.size(); ++row) {
      if (const auto [entry, is_new] = rows_.emplace(stations.names[row], row); !is_new)
        entry->second = several;
      is_numbered_ = is_numbered_ && stations.names[row] == std::to_string(row);
    }
  }

  [[nodiscard]] std::size_t find(const std::string& name, const std::filesystem::path& picks,
                                 std::size_t line) const {
    auto found = rows_.find(name);
    // A table that was saved from one array has its row numbers as 1.0 or 1.000e+00.
    if (double row = 0; found == rows_.end() && is_numbered_ && is_number(name, row))
      found = rows_.find(fmt::format("{}", row));
    if (found != rows_.end() && found->second != several) return found->second;
    throw formats::FileError(
        picks,
        fmt::format("line {}: {} has {} {} named '{}'; its names run from '{}' to '{}'", line,
                    stations_.path.string(), found == rows_.end() ? "no" : "more than one", role_,
                    name, stations_.names.front(), stations_.names.back()));
  }

 private:
  static constexpr std::size_t several = -1;

  const Stations& stations_;
  const char* role_;
  bool is_numbered_ = true;
  std::unordered_map<std::string, std::size_t> rows_;
};

}  // namespace

std::vector<Pair> pairs_in(const formats::PickTable& table, const std::filesystem::path& path,
                           const Stations& sources, const Stations& receivers) {
  for (const std::string& warning : table.warnings) warn(warning);
  const StationRows source_rows(sources, "source");
  const StationRows receiver_rows(receivers, "receiver");
  std::vector<Pair> pairs;
  pairs.reserve(table.rows.size());
  for (const formats::Pick& pick : table.rows)
    pairs.push_back({source_rows.find(pick.source, path, pick.line),
                     receiver_rows.find(pick.receiver, path, pick.line)});
  return pairs;
}

}  // namespace amarch::frontend
