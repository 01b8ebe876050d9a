#include "derivatives/receiver_terms.hpp"

#include <algorithm>
#include <array>

#include "arrivals/direct_wave.hpp"
#include "arrivals/interpolation.hpp"
#include "arrivals/receivers.hpp"
#include "derivatives/moving_places.hpp"
#include "derivatives/tape.hpp"

namespace amarch::solver {
namespace {

using TracedPlace = std::array<Traced, 3>;

/// The inputs of one receiver's formula.
struct Recording {
  Tape tape;
  TracedNodes times;
  TracedNodes speeds;
  /// In cells. They are 0, and constants unless positions are traced.
  TracedPlace source_move;
  TracedPlace receiver_move;

  [[nodiscard]] ByAxis slopes_by(const TracedPlace& move) const {
    return {tape.slope_by(move[0].number), tape.slope_by(move[1].number),
            tape.slope_by(move[2].number)};
  }
};

TracedPlace moved(const FractionalNode& place, const TracedPlace& move) {
  return {place[0] + move[0], place[1] + move[1], place[2] + move[2]};
}

bool can_move(const TracedPlace& place) {
  return std::ranges::any_of(place, [](const Traced& along) { return along.tape != nullptr; });
}

/// The same value, but it follows the place with those slopes.
Traced following(Traced value, const TracedPlace& place, const ByAxis& per_cell) {
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (per_cell[axis] != 0) value = value + per_cell[axis] * (place[axis] - place[axis].value);
  return value;
}

struct TracedReadings {
  using Number = Traced;

  [[nodiscard]] Traced time(Index node) const {
    return recording.times.read(node, field.time(node), recording.tape);
  }
  [[nodiscard]] Traced speed(Index node) const {
    return recording.speeds.read(node, value_at(field.problem.speed, node), recording.tape);
  }
  [[nodiscard]] Traced distance(const TracedPlace& from, const TracedPlace& to,
                                const ByAxis& speedups) const {
    const FractionalNode first = values(from);
    const FractionalNode last = values(to);
    Traced found = field.grid.metric.distance(first, last, speedups);
    if (can_move(from))
      found = following(found, from, distance_per_cell(field.grid, last, first, speedups));
    if (can_move(to))
      found = following(found, to, distance_per_cell(field.grid, first, last, speedups));
    return found;
  }
  static Traced weight(const Corners& all, const Corner& corner, const TracedPlace& at) {
    if (!can_move(at)) return corner.weight;
    return following(corner.weight, at, weight_per_cell(all, corner, values(at)));
  }
  [[nodiscard]] TracedPlace apex(const FractionalNode& place) const {
    return moved(place, recording.source_move);
  }
  static FractionalNode values(const TracedPlace& place) {
    return {place[0].value, place[1].value, place[2].value};
  }

  const TimeField& field;
  Recording& recording;
};

/// Less the source's start.
Traced direct_time(const TracedReadings& read, const Station& station, const TracedPlace& at) {
  const TimeField& field = read.field;
  const TracedPlace source = read.apex(field.grid.image_near(station.source->place, station.place));
  Traced time = 0;
  TracedPlace start = at;
  for (const auto& [ground, within, next] :
       direct_pieces(field.grid, field.problem.speed, field.origins, station)) {
    TracedPlace end = source;
    const auto crossed =
        static_cast<std::size_t>(std::ranges::mismatch(within, next).in1 - within.begin());
    if (crossed < 3) {
      const double face = static_cast<double>(within[crossed] + next[crossed]) / 2;
      const Traced share = (face - at[crossed]) / (source[crossed] - at[crossed]);
      for (std::size_t axis = 0; axis < 3; ++axis) end[axis] = lerp(at[axis], source[axis], share);
    }
    time = time + read.distance(start, end, field.grid.speedups(ground)) /
                      read.speed(field.grid.index(ground));
    start = end;
  }
  return time;
}

/// Leaves the derivatives on the tape, for the receiver at `place` instead of its own.
void differentiate(const TimeField& field, const Reception& reception, const FractionalNode& place,
                   bool with_positions, Recording& recording) {
  recording.tape.clear();
  recording.times.inputs.clear();
  recording.speeds.inputs.clear();
  for (std::size_t axis = 0; with_positions && axis < field.grid.axes; ++axis) {
    recording.source_move[axis] = Traced(0, recording.tape);
    recording.receiver_move[axis] = Traced(0, recording.tape);
  }
  const TracedReadings read = {field, recording};
  const Interpolation formula(field, read);
  const TracedPlace at = moved(place, recording.receiver_move);
  const Sample& sample = reception.sample;
  const Node& anchor = reception.anchor.node;
  const Traced time =
      reception.time != sample.time   ? direct_time(read, {sample.place, anchor, sample.source}, at)
      : reception.anchor.is_snapped() ? formula.extrapolate(at, anchor, sample.source).time
                                      : formula.sample(at, sample.source).time;
  recording.tape.differentiate(time.number);
}

void add_node_terms(const Recording& recording, Index row, ReceiverTerms& terms) {
  for (const auto& [node, input] : recording.times.inputs)
    if (const double slope = recording.tape.slope_by(input.number); slope != 0)
      terms.by_time.push_back({row, node, slope});
  for (const auto& [node, speed] : recording.speeds.inputs)
    if (const double slope = recording.tape.slope_by(speed.number); slope != 0)
      terms.by_slowness.push_back({row, node, -slope * speed.value * speed.value});
}

/// The recording is that of the receiver's own place.
void set_position_terms(const TimeField& field, const Reception& reception, Recording& recording,
                        ReceiverTerms& terms) {
  const Grid& grid = field.grid;
  const ByAxis rates = grid.metric.cells_per_unit(field.origins.sources()[0].place);
  const ByAxis by_source = recording.slopes_by(recording.source_move);
  for (std::size_t axis = 0; axis < grid.axes; ++axis)
    terms.by_source.back()[axis] = by_source[axis] * rates[axis];
  terms.by_receiver.back() =
      slopes_across_kinks(grid, reception.sample.place, [&](const FractionalNode& place) {
        if (place != reception.sample.place)
          differentiate(field, reception, place, true, recording);
        return recording.slopes_by(recording.receiver_move);
      });
}

}  // namespace

ReceiverTerms receiver_terms(const TimeField& field, std::span<const Position> receivers,
                             bool with_positions) {
  ReceiverTerms terms;
  Recording recording;
  for_each_reception(field, Ranks::alone(), receivers, [&](const Reception& reception) {
    const Index row = std::ssize(terms.times);
    terms.times.push_back(reception.time);
    if (with_positions) {
      terms.by_source.emplace_back();
      terms.by_receiver.emplace_back();
    }
    if (reception.time == infinity<double>) return;
    differentiate(field, reception, reception.sample.place, with_positions, recording);
    add_node_terms(recording, row, terms);
    if (with_positions) set_position_terms(field, reception, recording, terms);
  });
  return terms;
}

}  // namespace amarch::solver
