#include "frontend/shell/receiver_tables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>
#include <utility>

namespace amarch::frontend {

ReceiverTables::ReceiverTables(const SolveCommand& command, std::size_t axes,
                               const Stations& receivers,
                               const std::vector<std::string>& source_names)
    : axes_(axes),
      receivers_(receivers),
      source_names_(source_names),
      to_standard_output_(!receivers.names.empty() && command.receiver_times.empty() &&
                          command.rays.empty() && !command.reporting.json),
      reception_{receivers.names.size()} {
  const std::string pair = source_names.empty() ? "receiver" : "source,receiver";
  std::string coordinates;
  for (std::size_t axis = 0; axis < axes; ++axis) coordinates += fmt::format(",axis{}", axis);
  times_header_ = pair + coordinates + ",time\n";
  if (!command.receiver_times.empty()) times_.emplace(command.receiver_times);
  if (!command.rays.empty()) rays_.emplace(command.rays).write(pair + ",time" + coordinates + '\n');
}

void ReceiverTables::add(std::size_t source, std::span<const double> receiver_times,
                         std::span<const Ray> rays) {
  const auto listed = [this](const Position& at) {
    return fmt::format("{}", fmt::join(std::span(at).first(axes_), ","));
  };
  const std::string first_cell =
      source_names_.empty() ? "" : formats::csv_text(source_names_[source]) + ',';
  std::string times = std::exchange(times_header_, {});
  for (std::size_t receiver = 0; receiver < receiver_times.size(); ++receiver) {
    const std::string& name = receivers_.names[receiver];
    const std::string pair = first_cell + formats::csv_text(name);
    const double time = receiver_times[receiver];
    times += fmt::format("{},{},{}\n", pair, listed(receivers_.positions[receiver]), time);
    if (std::isinf(time) && reception_.unreachable++ == 0)
      reception_.first_unreachable =
          name + (source_names_.empty() ? "" : ", from source " + source_names_[source]);
    if (!rays_) continue;
    std::string ray;
    for (const RayPoint& point : rays[receiver])
      ray += fmt::format("{},{},{}\n", pair, point.time, listed(point.at));
    rays_->write(ray);
  }
  if (times_) times_->write(times);
  if (to_standard_output_) fmt::print("{}", times);
}

Reception ReceiverTables::commit() {
  if (times_) times_->commit();
  if (rays_) rays_->commit();
  return reception_;
}

}  // namespace amarch::frontend
