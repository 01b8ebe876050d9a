// Many sources in one model, each solved on its own.
#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <cstddef>
#include <functional>
#include <vector>

namespace amarch {

struct Survey {
  /// At least one.
  std::vector<Source> sources = {};
  /// The same for every source.
  std::vector<Position> receivers = {};
  /// Whether to trace a ray from each receiver for each source.
  bool rays = false;
};

/// One source's results. `problem` and `times` are valid only during the call that gets them.
struct Shot {
  /// Its place in `Survey::sources`.
  std::size_t source;
  /// The model with that source alone.
  const Problem& problem;
  Values times;
  /// One for each receiver. `rays` is empty unless the survey asks for them.
  std::vector<double> receiver_times;
  std::vector<Ray> rays;
  SolveStats stats;
};

struct SurveyStats {
  /// The most solves that ran together. Each holds one array of times.
  unsigned concurrent_solves = 1;
  /// Of all those together.
  unsigned threads = 1;
};

/// Solves `model`, which has no sources, boundary or level set, for each source, in `double` or
/// `float`. The bits are those of single solves. `take` gets the shots in order and one at a time,
/// on any thread. The threads go to separate solves where there are enough of those and memory
/// allows. `options.progress` hears of the whole survey.
///
/// Sources and receivers are checked before the first solve. Throws what `solve` or `take` throws.
template <class Real = double>
SurveyStats run_survey(const Problem& model, const Survey& survey,
                       const std::function<void(const Shot&)>& take,
                       const SolveOptions& options = {});

}  // namespace amarch
