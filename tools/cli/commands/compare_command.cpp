#include <amarch/formats/array_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "frontend/shell/commands.hpp"
#include "frontend/shell/files.hpp"
#include "frontend/shell/report.hpp"

namespace amarch::cli {
namespace {

Comparison compare(auto first, auto second, const formats::Shape& shape) {
  Comparison result;
  result.nodes = first.size();
  std::uint64_t finite = 0;
  double sum_of_squares = 0;
  std::size_t worst = 0;
  for (std::size_t index = 0; index < first.size(); ++index) {
    const double a = first[index];
    const double b = second[index];
    const bool both_finite = std::isfinite(a) && std::isfinite(b);
    if (both_finite) ++finite;
    if (a == b || (std::isnan(a) && std::isnan(b))) continue;
    ++result.differing;
    if (!both_finite) {
      if (result.differing_not_finite++ == 0) worst = index;
      continue;
    }
    const double absolute = std::abs(a - b);
    const double relative = absolute / std::max(std::abs(a), std::abs(b));
    if (relative > result.max_relative && result.differing_not_finite == 0) worst = index;
    result.max_absolute = std::max(result.max_absolute, absolute);
    result.max_relative = std::max(result.max_relative, relative);
    sum_of_squares += absolute * absolute;
  }
  if (finite > 0) result.rms = std::sqrt(sum_of_squares / static_cast<double>(finite));
  const Node node = formats::node_at(shape, worst);
  result.worst_node.assign(node.begin(), node.begin() + std::ssize(shape));
  return result;
}

}  // namespace

ExitStatus run(const CompareCommand& command) {
  if (!(command.tolerance >= 0)) throw std::invalid_argument("--tolerance must be 0 or more");
  const Files files({}, {}, command.reporting.quiet);
  const auto read = [&](const std::filesystem::path& path) {
    // Either file, or both, may be the raw one.
    const std::string dtype = formats::names_typed_format(path) ? "" : command.raw.dtype;
    return files.read(path, {command.raw.shape, dtype}).array;
  };
  const formats::Array first = read(command.first);
  const formats::Array second = read(command.second);
  if (first.shape != second.shape)
    throw std::invalid_argument(fmt::format(
        "{} has shape {}, but {} has shape {}", command.first.string(),
        fmt::join(first.shape, " x "), command.second.string(), fmt::join(second.shape, " x ")));

  Comparison result = std::visit([&](auto a, auto b) { return compare(a, b, first.shape); },
                                 first.values(), second.values());
  result.match = result.differing_not_finite == 0 && result.max_relative <= command.tolerance;
  if (!command.reporting.quiet) fmt::print(stderr, "{}", as_text(result));
  if (command.reporting.json) fmt::print("{}", as_json(result));
  return result.match ? ExitStatus::done : ExitStatus::check_failed;
}

}  // namespace amarch::cli
