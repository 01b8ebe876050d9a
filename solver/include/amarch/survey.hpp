// Many sources in one model, each solved on its own.
#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <cstddef>
#include <functional>
#include <vector>

namespace amarch {

/// Places in a survey's sources and receivers.
struct Pair {
  std::size_t source = 0;
  std::size_t receiver = 0;
};

struct Survey {
  /// At least one.
  std::vector<Source> sources = {};
  /// Each serves every source, unless there are `pairs`.
  std::vector<Position> receivers = {};
  /// Whether to trace a ray from each receiver for each source.
  bool rays = false;
  /// If there are any, only these get a time. They may be in any order, and may repeat.
  std::vector<Pair> pairs = {};
  /// If not, each front stops at its last receiver, or at the model's own targets, and a source
  /// that has no receiver is left out.
  bool whole_fields = true;
};

/// One source's results. `problem` and `times` are valid only during the call that gets them.
struct Shot {
  /// Its place in `Survey::sources`.
  std::size_t source;
  /// The model with that source alone.
  const Problem& problem;
  Values times;
  /// One for each receiver, or for each of its pairs in their order. `rays` is empty unless the
  /// survey asks for them.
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
