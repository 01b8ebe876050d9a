// Only one cone can be factored out of the times. So a factored scheme marches from each source
// alone, from time 0, and keeps the earliest of the results.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/scheduler_options.hpp>

#include <cstddef>
#include <span>
#include <vector>

#include "problem/instance.hpp"
#include "problem/point_sources.hpp"

namespace amarch::solver {

/// The arguments must outlive it.
template <class Real>
class FactoredSources {
 public:
  /// Throws `InputError` if the problem has other starts.
  FactoredSources(Ranks ranks, const Problem& problem, const Instance<Real>& whole,
                  std::span<Real> times);

  /// Whether one march gives the times as they are.
  [[nodiscard]] bool is_one_march() const { return sources_.size() == 1 && sources_[0].time == 0; }

  /// Moves on to the next source that starts before the others' fronts pass it, if there is one.
  [[nodiscard]] bool next(Ranks ranks);
  [[nodiscard]] bool is_first() const { return taken_ == 1; }

  [[nodiscard]] const PointSource& source() const { return sources_[taken_ - 1]; }
  [[nodiscard]] double start() const { return source().time; }

  /// That source alone, and where its march must write.
  [[nodiscard]] const Instance<Real>& instance() const { return alone_; }
  [[nodiscard]] std::span<Real> own_times() { return is_first() ? times_ : scratch_; }

  /// After that march: adds the source's start, and keeps what is earlier than the times so far.
  void merge(const SchedulerOptions& options);

 private:
  [[nodiscard]] bool is_overtaken(Ranks ranks, const PointSource& source) const;
  void isolate(Ranks ranks, const PointSource& source);

  const Values& speeds_;
  const Instance<Real>& whole_;
  std::span<Real> times_;
  /// By their starts.
  std::vector<PointSource> sources_;
  std::size_t taken_ = 0;
  Instance<Real> alone_;
  Buffer<Real> scratch_;
};

}  // namespace amarch::solver
