#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>
#include <memory>
#include <span>
#include <string>

namespace amarch::runtime {

struct WorkerLog;

/// A file in the Trace Event Format, which Perfetto and Chrome open. While one lives, it gets the
/// batches of every run that this thread starts, so a solve of several runs makes one trace.
class Trace {
 public:
  /// Does nothing for an empty path. Throws `std::invalid_argument` if it cannot be written.
  explicit Trace(const std::string& path);
  Trace(const Trace&) = delete;
  Trace& operator=(const Trace&) = delete;
  ~Trace();

  /// Null if this thread has none.
  static Trace* current();

  /// For a run that has just ended. Simulated ones are laid end to end.
  void add_run(std::span<const WorkerLog> logs, bool simulated);

  /// Until this, an earlier file of that name stays. Throws `std::runtime_error`.
  void finish();

  /// While one lives, this thread has no trace.
  class Hidden {
   public:
    Hidden();
    Hidden(const Hidden&) = delete;
    Hidden& operator=(const Hidden&) = delete;
    ~Hidden();

   private:
    Trace* hidden_;
  };

 private:
  std::filesystem::path path_;
  /// Empty once the file is whole, and for a device or a pipe.
  std::filesystem::path unfinished_;
  std::unique_ptr<std::ofstream> file_;
  Trace* outer_;
  std::chrono::steady_clock::time_point began_;
  double last_end_ = 0;
};

}  // namespace amarch::runtime
