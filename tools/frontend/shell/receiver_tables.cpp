#include "frontend/shell/receiver_tables.hpp"

#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace amarch::frontend {
namespace {

void append_cells(std::string& row, std::span<const double> numbers) {
  for (const double number : numbers) {
    std::array<char, 32> cell;
    row.append(cell.data(), fmt::format_to(cell.data(), FMT_COMPILE(",{}"), number));
  }
}

}  // namespace

std::vector<std::size_t> TableLayout::receivers_of(std::size_t source) const {
  if (pairing == nullptr) {
    std::vector<std::size_t> all(receivers.names.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  std::vector<std::size_t> paired = pairing->rows_of(source);
  for (std::size_t& row : paired) row = pairing->pair(row).receiver;
  return paired;
}

std::string TableLayout::names_of(std::size_t source, std::size_t receiver) const {
  return (source_names.empty() ? "" : formats::csv_text(source_names[source]) + ',') +
         formats::csv_text(receivers.names[receiver]);
}

ShotRows TableLayout::rows(std::size_t source, std::span<const double> receiver_times,
                           std::span<const Ray> rays, unsigned threads) const {
  const std::vector<std::size_t> served = receivers_of(source);
  const auto append_receiver = [&](std::size_t row, ShotRows& text) {
    const std::size_t receiver = served[row];
    const std::string pair = names_of(source, receiver);
    append_cells(text.times += pair, std::span(receivers.given[receiver]).first(axes));
    append_cells(text.times, receiver_times.subspan(row, 1));
    text.times += '\n';
    if (rays.empty()) return;
    for (const RayPoint& point : rays[row]) {
      append_cells(text.rays += pair, {&point.time, 1});
      const Position at = receivers.frame.outward(point.at);
      append_cells(text.rays, std::span(at).first(axes));
      text.rays += '\n';
    }
  };

  const std::size_t count = receiver_times.size();
  const std::size_t per_piece = rays.empty() ? 4096 : 8;
  std::vector<ShotRows> pieces((count + per_piece - 1) / per_piece);
  runtime::run_pieces(runtime::requested_threads(threads), {}, pieces.size(),
                      [&](std::size_t piece, unsigned /*worker*/) {
                        for (std::size_t row = piece * per_piece;
                             row < std::min(count, (piece + 1) * per_piece); ++row)
                          append_receiver(row, pieces[piece]);
                      });
  ShotRows all;
  for (ShotRows& piece : pieces) {
    all.times += std::exchange(piece.times, {});
    all.rays += std::exchange(piece.rays, {});
  }
  return all;
}

ReceiverTables::ReceiverTables(const SolveCommand& command, const TableLayout& layout)
    : layout_(layout),
      to_standard_output_(command.prints_receiver_times()),
      reception_{layout.receivers.names.size()} {
  const std::string pair = layout.source_names.empty() ? "receiver" : "source,receiver";
  const auto for_axes = [&](const char* word) {
    std::string cells;
    for (std::size_t axis = 0; axis < layout.axes; ++axis)
      cells += fmt::format(",{}{}", word, axis);
    return cells;
  };
  const auto open = [&](auto& file, const std::filesystem::path& path, const std::string& cells) {
    if (!path.empty()) file.emplace(path).write(pair + cells + '\n');
  };
  times_header_ = pair + for_axes("axis") + ",time\n";
  if (!command.receiver_times.empty()) times_.emplace(command.receiver_times);
  open(rays_, command.rays, ",time" + for_axes("axis"));
  open(gradients_, command.derived.receiver_gradients, for_axes("slope"));
  open(lengths_, command.derived.ray_lengths, ",node,length");
}

void ReceiverTables::add(std::size_t source, std::span<const double> receiver_times,
                         const ShotRows& rows) {
  const auto sources = layout_.source_names;
  for (std::size_t row = 0; row < receiver_times.size(); ++row) {
    if (std::isinf(receiver_times[row]) && reception_.unreachable++ == 0)
      reception_.first_unreachable = layout_.receivers.names[layout_.receivers_of(source)[row]] +
                                     (sources.empty() ? "" : ", from source " + sources[source]);
  }
  if (rays_) rays_->write(rows.rays);
  if (gradients_) gradients_->write(rows.gradients);
  if (lengths_) lengths_->write(rows.lengths);
  const std::string times = std::exchange(times_header_, {}) + rows.times;
  if (times_) times_->write(times);
  if (to_standard_output_) fmt::print("{}", times);
}

Reception ReceiverTables::commit() {
  for (auto* file : {&gradients_, &lengths_, &times_, &rays_})
    if (*file) (*file)->commit();
  return reception_;
}

}  // namespace amarch::frontend
