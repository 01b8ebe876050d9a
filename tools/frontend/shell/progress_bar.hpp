#pragma once

#include <atomic>
#include <functional>
#include <stop_token>
#include <string>
#include <thread>

namespace amarch::frontend {

/// One line on standard error for one task. It appears only on a terminal, once the task has lasted
/// half a second, and is erased at the end.
class ProgressBar {
 public:
  ProgressBar(const std::string& task, bool quiet);

  [[nodiscard]] bool visible() const { return painter_.joinable(); }

  /// Takes the share that is done. Throws `Stopped` after Ctrl-C.
  std::function<void(double)> callback();

 private:
  void paint(const std::stop_token& finished, const std::string& task) const;

  std::atomic<double> fraction_ = 0;
  /// A thread of its own keeps the seconds running while the share stands still.
  std::jthread painter_;
};

}  // namespace amarch::frontend
