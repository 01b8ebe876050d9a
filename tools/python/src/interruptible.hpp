#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/solve.hpp>

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <future>
#include <stop_token>
#include <utility>
#include <vector>

namespace amarch::python {

namespace nb = nanobind;

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      // An exiting Python before 3.14 unwinds a daemon thread from here, which would abort the
      // process. Later ones leave it waiting, as this does.
      for (;;) ::pause();
    }
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

inline bool on_main_thread() {
  const nb::object main_thread = nb::module_::import_("threading").attr("main_thread")();
  return nb::cast<unsigned long>(main_thread.attr("ident")) == PyThread_get_thread_ident();
}

/// The size of some passes over a grid, for `interruptibly`.
inline double size_of(const std::vector<std::int64_t>& shape, std::size_t passes) {
  return formats::size_of(shape, static_cast<double>(std::max<std::size_t>(passes, 1)));
}

/// The same for solves. The default method takes a small part of the time
/// that the others may.
inline double work_in(const std::vector<std::int64_t>& shape, std::size_t solves,
                      const SolveOptions& options) {
  const bool is_default = options.schedule == Schedule::amm && options.grain != Grain::node &&
                          options.update_operator == Operator::exact &&
                          options.tracking == Tracking::decrease && options.tile.empty();
  return size_of(shape, solves) / (is_default ? 64 : 1);
}

inline SolveOptions with_stop(SolveOptions options, std::stop_token stop) {
  options.scheduling.stop = std::move(stop);
  return options;
}

/// Returns `work(stop)`, which runs without the GIL and touches no Python object.
///
/// Python runs signal handlers on its main thread only. So there the work moves to another thread,
/// and is stopped if a handler raises, as Ctrl-C's does. `size` is its number of nodes or the like:
/// brief work is not worth starting a thread. While it waits it calls `tick`, which has the GIL.
template <class Work>
auto interruptibly(double size, const Work& work, const std::function<void()>& tick = {}) {
  constexpr double brief = 1 << 14;
  constexpr std::chrono::milliseconds patience{50};
  const bool watched = size > brief && on_main_thread();
  const ReleasedGil released;
  if (!watched) return work(std::stop_token());

  // NOLINTNEXTLINE(misc-const-correctness): only libstdc++ has a const request_stop
  std::stop_source stop;
  auto result = std::async(std::launch::async, work, stop.get_token());
  while (result.wait_for(patience) != std::future_status::ready) {
    const nb::gil_scoped_acquire held;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (tick) tick();
    } catch (...) {
      // The future's destructor waits for the work to end.
      stop.request_stop();
      throw;
    }
  }
  return result.get();
}

}  // namespace amarch::python
