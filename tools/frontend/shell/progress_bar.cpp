#include "frontend/shell/progress_bar.hpp"

#include <amarch/scheduler_options.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>

#include "frontend/shell/interrupts.hpp"

namespace amarch::frontend {
namespace {

/// The whole line fits a terminal of 60 columns; a wrapped one could not be redrawn.
constexpr std::size_t bar_width = 30;
constexpr std::size_t line_width = 58;

}  // namespace

ProgressBar::ProgressBar(const std::string& task, bool quiet) {
  if (quiet || ::isatty(STDERR_FILENO) == 0) return;
  painter_ = std::jthread([this, task](const std::stop_token& finished) { paint(finished, task); });
}

std::function<void(double)> ProgressBar::callback() {
  return [this, stop = interruption()](double fraction) {
    if (stop.stop_requested()) throw Stopped();
    fraction_.store(fraction, std::memory_order_relaxed);
  };
}

void ProgressBar::paint(const std::stop_token& finished, const std::string& task) const {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  const auto outlasts = [&](std::chrono::milliseconds pause) {
    return !alarm.wait_for(lock, finished, pause, [&] { return finished.stop_requested(); });
  };
  if (!outlasts(500ms)) return;
  do {
    const double fraction = fraction_.load(std::memory_order_relaxed);
    const std::string done(static_cast<std::size_t>(fraction * bar_width), '#');
    const std::string line = fmt::format("\r{} [{:<{}}] {:3}% {} s", task, done, bar_width,
                                         static_cast<int>(100 * fraction),
                                         (std::chrono::steady_clock::now() - start) / 1s);
    std::fputs(line.c_str(), stderr);
  } while (outlasts(100ms));
  std::fprintf(stderr, "\r%*s\r", static_cast<int>(line_width), "");
}

}  // namespace amarch::frontend
