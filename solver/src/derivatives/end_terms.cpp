#include "derivatives/end_terms.hpp"

#include <algorithm>

#include "arrivals/direct_wave.hpp"
#include "arrivals/interpolation.hpp"
#include "arrivals/receivers.hpp"
#include "derivatives/tape.hpp"

namespace amarch::solver {
namespace {

/// The nodes that one receiver's formula has read.
struct Recording {
  struct Input {
    Index node;
    Traced value;
  };

  Tape tape;
  std::vector<Input> times;
  std::vector<Input> speeds;
};

struct TracedReadings {
  using Number = Traced;

  [[nodiscard]] Traced time(Index node) const {
    return read(recording.times, node, field.time(node));
  }
  [[nodiscard]] Traced speed(Index node) const {
    return read(recording.speeds, node, value_at(field.problem.speed, node));
  }

  Traced read(std::vector<Recording::Input>& inputs, Index node, double value) const {
    const auto known = std::ranges::find(inputs, node, &Recording::Input::node);
    if (known != inputs.end()) return known->value;
    inputs.push_back({node, Traced(value, recording.tape)});
    return inputs.back().value;
  }

  const TimeField& field;
  Recording& recording;
};

void add_interpolation(const TimeField& field, const Reception& reception, Index row,
                       Recording& recording, ReceiverTerms& terms) {
  recording.tape.clear();
  recording.times.clear();
  recording.speeds.clear();
  const Interpolation formula(field, TracedReadings{field, recording});
  const Sample& sample = reception.sample;
  const Traced time =
      reception.anchor.is_snapped()
          ? formula.extrapolate(sample.place, reception.anchor.node, sample.source).time
          : formula.sample(sample.place, sample.source).time;
  recording.tape.differentiate(time.number);
  for (const auto& [node, input] : recording.times)
    if (const double slope = recording.tape.slope_by(input.number); slope != 0)
      terms.by_time.push_back({row, node, slope});
  for (const auto& [node, speed] : recording.speeds)
    if (const double slope = recording.tape.slope_by(speed.number); slope != 0)
      terms.by_slowness.push_back({row, node, -slope * speed.value * speed.value});
}

}  // namespace

std::vector<Term> seed_terms(const Problem& problem, const Grid& grid,
                             std::span<const Seed<double>> kept) {
  const PointSource source = point_sources(grid, Ranks::alone(), problem).front();
  const Corners corners = corners_of(grid, problem.speed, source);
  std::vector<Term> terms;
  for_each_leg(grid, problem.speed, source, [&](const Node& end, double duration) {
    const Index node = grid.index(end);
    const auto seed = std::ranges::find(kept, node, &Seed<double>::index);
    // On a very short period, two legs can end at one node.
    if (seed == kept.end() || seed->time != source.time + duration ||
        std::ranges::count(terms, node, &Term::row) != 0)
      return;
    const double half = grid.distance_to(end, source.place) / 2;
    terms.push_back({node, node, half});
    for (const Corner& corner : corners)
      terms.push_back({node, corner.index, half * corner.weight});
  });
  return terms;
}

ReceiverTerms receiver_terms(const TimeField& field, std::span<const Position> receivers) {
  ReceiverTerms terms;
  Recording recording;
  for_each_reception(field, Ranks::alone(), receivers, [&](const Reception& reception) {
    const Index row = std::ssize(terms.times);
    terms.times.push_back(reception.time);
    if (reception.time == infinity<double>) return;
    if (reception.time == reception.sample.time)
      return add_interpolation(field, reception, row, recording, terms);
    const Station station = {reception.sample.place, reception.anchor.node,
                             reception.sample.source};
    for (const auto& [node, length] :
         direct_lengths(field.grid, field.problem.speed, field.origins, station))
      terms.by_slowness.push_back({row, node, length});
  });
  return terms;
}

}  // namespace amarch::solver
