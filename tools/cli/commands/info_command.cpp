#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "frontend/shell/commands.hpp"
#include "frontend/shell/model_input.hpp"
#include "frontend/shell/report.hpp"

namespace amarch::cli {
namespace {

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
  const Model model = read_model(Files({}, {}, command.reporting.quiet), command.model);
  ModelInfo info = {model};
  if (command.model.nodata || model.marks_missing) info.missing = model.missing;
  std::visit([&](auto values) { take_census(values, info); }, model.array.values());
  fmt::print("{}", command.reporting.json ? as_json(info) : as_text(info));
  return ExitStatus::done;
}

}  // namespace amarch::cli
