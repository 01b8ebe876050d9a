#include "work/factored_sources.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "support/float_bits.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

template <class Real>
FactoredSources<Real>::FactoredSources(Ranks ranks, const Problem& problem,
                                       const Instance<Real>& whole, std::span<Real> times)
    : speeds_(problem.speed), whole_(whole), times_(times), alone_(whole) {
  if (!has_point_sources_only(problem)) {
    throw InputError(InputError::Cause::option,
                     "a factored scheme takes point sources only, and no boundary or level set, "
                     "nor a source mask");
  }
  sources_ = point_sources(whole.grid, ranks, problem);
  std::ranges::sort(sources_, {},
                    [](const PointSource& source) { return std::pair(source.time, source.place); });
}

template <class Real>
bool FactoredSources<Real>::next(Ranks ranks) {
  while (taken_ < sources_.size()) {
    const PointSource& source = sources_[taken_++];
    if (!is_first() && is_overtaken(ranks, source)) continue;
    if (!is_first() && scratch_.size() == 0) scratch_ = Buffer<Real>(times_.size());
    isolate(ranks, source);
    return true;
  }
  return false;
}

/// Whether a front comes back along one of the source's legs by the time that it starts.
template <class Real>
bool FactoredSources<Real>::is_overtaken(Ranks ranks, const PointSource& source) const {
  std::array arrival = {infinity<double>};
  for_each_leg(whole_.grid, speeds_, source, [&](const Node& node, double duration) {
    arrival[0] = std::min(arrival[0], times_.data()[whole_.grid.index(node)] + duration);
  });
  ranks.agree_on_least(arrival);
  return arrival[0] <= source.time || source.time > whole_.max_time;
}

template <class Real>
void FactoredSources<Real>::isolate(Ranks ranks, const PointSource& source) {
  const Grid& grid = whole_.grid;
  alone_.seeds.clear();
  for_each_leg(grid, speeds_, source, [&](const Node& node, double duration) {
    alone_.seeds.push_back({grid.index(node), static_cast<Real>(duration), false});
  });
  std::ranges::sort(alone_.seeds, {}, &Seed<Real>::index);

  // The slowness and the speed-ups.
  std::array<double, 4> there;
  there.fill(infinity<double>);
  if (grid.owned.contains(source.anchor.node)) {
    there[0] = slowness_at(grid, speeds_, source);
    std::ranges::copy(grid.speedups(source.anchor.node), &there[1]);
  }
  ranks.agree_on_least(there);
  alone_.cone = std::make_shared<Cone<Real>>(whole_.storage, source.place, there[0]);
  if (whole_.warp)
    alone_.warp = std::make_shared<Warp<Real>>(grid, whole_.storage,
                                               Apex{source.place, {there[1], there[2], there[3]}});

  // Adding the start may round a time down to the limit.
  alone_.max_time = whole_.max_time;
  if (source.time != 0 && whole_.max_time < infinity<Real>)
    alone_.stop_at(std::max(0.0, successor(whole_.max_time) - source.time));
}

template <class Real>
void FactoredSources<Real>::merge(const SchedulerOptions& options) {
  const double start = this->start();
  const bool in_place = is_first();
  if (in_place && start == 0) return;
  const Real* const own = own_times().data();
  Real* const times = times_.data();
  for_each_range(std::ssize(times_), options, [&](Index first, Index end) {
    const Real limit = whole_.max_time;
    for (Index node = first; node < end; ++node) {
      const auto delayed = static_cast<Real>(own[node] + start);
      const Real time = delayed <= limit ? delayed : infinity<Real>;
      times[node] = in_place ? time : std::min(times[node], time);
    }
  });
}

template class FactoredSources<float>;
template class FactoredSources<double>;

}  // namespace amarch::solver
