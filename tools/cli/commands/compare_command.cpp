#include <amarch/formats/array_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "commands/commands.hpp"
#include "frontend/shell/files.hpp"
#include "frontend/shell/report.hpp"

namespace amarch::cli {
namespace {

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

std::string comparison_text(const Comparison& comparison) {
  if (comparison.differing == 0)
    return fmt::format("Equal at all {}.\n", counted(comparison.nodes, "node"));
  std::string text = fmt::format("{} at {} of {}, most at node {}.\n",
                                 comparison.match ? "Different within tolerance" : "Different",
                                 comparison.differing, counted(comparison.nodes, "node"),
                                 fmt::join(comparison.worst_node, ","));
  if (comparison.differing_not_finite > 0)
    text += fmt::format("At {} of them a value is not finite.\n", comparison.differing_not_finite);
  return text +
         fmt::format("Finite values differ by at most {:.3g} ({:.3g} relative), RMS {:.3g}.\n",
                     comparison.max_absolute, comparison.max_relative, comparison.rms);
}

Tree comparison_tree(const Comparison& comparison) {
  return {{"match", comparison.match},
          {"nodes", comparison.nodes},
          {"differing", comparison.differing},
          {"differing_not_finite", comparison.differing_not_finite},
          {"max_absolute", comparison.max_absolute},
          {"max_relative", comparison.max_relative},
          {"rms", comparison.rms},
          {"worst_node", comparison.differing == 0 ? Tree() : Tree(comparison.worst_node)}};
}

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
  if (!command.reporting.quiet) fmt::print(stderr, "{}", comparison_text(result));
  if (command.reporting.json) fmt::print("{}", as_json(comparison_tree(result)));
  return result.match ? ExitStatus::done : ExitStatus::check_failed;
}

}  // namespace amarch::cli
