#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>

#include "commands/commands.hpp"
#include "frontend/shell/checksum.hpp"
#include "frontend/shell/model_input.hpp"
#include "frontend/shell/report.hpp"

namespace amarch::cli {
namespace {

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

std::string info_text(const ModelInfo& info) {
  const formats::StoredArray& stored = info.stored;
  std::string text;
  const auto add = [&text](std::string_view label, const std::string& value) {
    text += fmt::format("{:<11} {}\n", label, value);
  };
  const auto listed = [](const auto& values) { return fmt::format("{}", fmt::join(values, ",")); };
  const auto shown = [&](double value) {
    const bool single = std::holds_alternative<Buffer<float>>(stored.array.data);
    return single ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
  };
  add("Format:", stored.format);
  add("Shape:", fmt::format("{}", fmt::join(stored.array.shape, " x ")));
  if (!stored.geometry.axes.empty()) add("Axes:", listed(stored.geometry.axes));
  add("Type:", stored.type);
  add("Range:",
      info.min > info.max ? "no finite value" : shown(info.min) + " to " + shown(info.max));
  for (const std::vector<double>& line : stored.geometry.coordinates)
    if (!line.empty())
      add("Coordinates:", fmt::format("{} from {} to {}", line.size(), line.front(), line.back()));
  if (stored.geometry.radius > 0) add("Radius:", fmt::format("{}", stored.geometry.radius));
  if (!stored.geometry.spacing.empty())
    add("Spacing:", listed(stored.geometry.spacing));
  else
    add("Spacing:",
        "not known" + (stored.spacing_doubt.empty() ? "" : ": " + stored.spacing_doubt));
  if (!stored.geometry.origin.empty()) add("Origin:", listed(stored.geometry.origin));
  add("Obstacles:",
      counted(info.zero, "node") + " of value 0" +
          (info.missing ? fmt::format(", {} of them by {}", *info.missing,
                                      stored.marks_missing ? "the no-data value" : "--nodata")
                        : ""));
  add("Bad values:",
      info.first_bad_node.empty()
          ? "none"
          : fmt::format("{} negative, {} NaN, {} infinite; the first is at node {}", info.negative,
                        info.nan, info.infinite, listed(info.first_bad_node)));
  return text;
}

Tree info_tree(const ModelInfo& info) {
  const auto or_null = [](const auto& list) { return list.empty() ? Tree() : Tree(list); };
  const formats::StoredArray& stored = info.stored;
  Tree tree = {{"format", stored.format},
               {"shape", stored.array.shape},
               {"type", stored.type},
               {"spacing", or_null(stored.geometry.spacing)},
               {"origin", or_null(stored.geometry.origin)},
               {"min", info.min},
               {"max", info.max},
               {"zero", info.zero},
               {"negative", info.negative},
               {"nan", info.nan},
               {"infinite", info.infinite},
               {"first_bad_node", or_null(info.first_bad_node)}};
  if (!stored.geometry.coordinates.empty()) tree["coordinates"] = stored.geometry.coordinates;
  if (stored.geometry.radius > 0) tree["radius"] = stored.geometry.radius;
  if (!stored.geometry.axes.empty()) tree["axes"] = stored.geometry.axes;
  if (info.missing) tree["nodata"] = *info.missing;
  tree["checksum"] = checksum(formats::bytes_of(stored.array.values()));
  return tree;
}

void take_census(auto values, ModelInfo& info) {
  for (std::size_t index = 0; index < values.size(); ++index) {
    const double value = values[index];
    if (std::isfinite(value)) {
      info.min = std::min(info.min, value);
      info.max = std::max(info.max, value);
      info.zero += value == 0 ? 1 : 0;
      if (value >= 0) continue;
    }
    ++(std::isnan(value) ? info.nan : std::isinf(value) ? info.infinite : info.negative);
    if (!info.first_bad_node.empty()) continue;
    const formats::Shape& shape = info.stored.array.shape;
    const Node node = formats::node_at(shape, index);
    info.first_bad_node.assign(node.begin(), node.begin() + std::ssize(shape));
  }
}

}  // namespace

ExitStatus run(const InfoCommand& command) {
  const Model model =
      read_model(Files({}, {}, command.reporting.quiet), command.model, command.settings);
  ModelInfo info = {model};
  if (command.settings.nodata || model.marks_missing) info.missing = model.missing;
  std::visit([&](auto values) { take_census(values, info); }, model.array.values());
  fmt::print("{}", command.reporting.json ? as_json(info_tree(info)) : info_text(info));
  return ExitStatus::done;
}

}  // namespace amarch::cli
