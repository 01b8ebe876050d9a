#include <amarch/internal/trace.hpp>

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "metrics/worker_log.hpp"

namespace amarch::runtime {
namespace {

constinit thread_local Trace* current_trace = nullptr;

/// Batches that follow each other are joined up to this length, since some are a single item.
constexpr double shortest_slice = 20e-6;
constexpr double longest_gap = 2e-6;

/// In any locale. JSON has no infinity.
std::string number(double value) {
  std::array<char, 32> digits = {};
  if (std::isinf(value)) return value > 0 ? R"("inf")" : R"("-inf")";
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

/// In whole nanoseconds, so that rounding cannot make two slices overlap.
double nanoseconds(double seconds) {
  return std::round(seconds * 1e9);
}

std::string event_start(const char* phase, const char* name, std::size_t worker, double seconds) {
  return std::string(",\n{\"ph\":\"") + phase + R"(","name":")" + name + R"(","pid":1,"tid":)" +
         std::to_string(worker + 1) + R"(,"ts":)" + number(nanoseconds(seconds) / 1e3);
}

void write_batches(std::ostream& file, std::size_t worker, std::span<const LoggedBatch> batches,
                   double offset) {
  file << event_start("M", "thread_name", worker, 0) << R"(,"args":{"name":"worker )"
       << std::to_string(worker) << "\"}}";
  std::uint64_t steals_before = 0;
  while (!batches.empty()) {
    LoggedBatch slice = batches.front();
    std::size_t count = 1;
    for (; count < batches.size() && slice.end - slice.start < shortest_slice &&
           batches[count].start - slice.end < longest_gap;
         ++count) {
      slice.end = batches[count].end;
      slice.items += batches[count].items;
      slice.pushes += batches[count].pushes;
      slice.steals_so_far = batches[count].steals_so_far;
    }
    const std::uint64_t steals =
        slice.steals_so_far - std::exchange(steals_before, slice.steals_so_far);
    // A viewer that rounds down must not see a slice end after the next one has begun.
    const double length = nanoseconds(offset + slice.end) - nanoseconds(offset + slice.start) - 2;
    file << event_start("X", steals != 0 ? "stolen work" : "work", worker, offset + slice.start)
         << R"(,"dur":)" << number(std::max(length, 0.0) / 1e3) << R"(,"args":{"batches":)"
         << std::to_string(count) << R"(,"items":)" << std::to_string(slice.items)
         << R"(,"pushes":)" << std::to_string(slice.pushes) << R"(,"steals":)"
         << std::to_string(steals) << R"(,"priority":)" << number(slice.priority) << "}}";
    batches = batches.subspan(count);
  }
}

}  // namespace

Trace::Trace(const std::string& path) : outer_(current_trace) {
  if (path.empty()) return;
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path, ignored);
  path_ = is_regular_file(status) ? std::filesystem::canonical(path) : std::filesystem::path(path);
  if (is_regular_file(status) || !exists(status))
    // glibc has gettid only from 2.30.
    unfinished_ = path_.string() + "." + std::to_string(syscall(SYS_gettid)) + ".part";
  file_ = std::make_unique<std::ofstream>(unfinished_.empty() ? path_ : unfinished_);
  if (!*file_) throw std::invalid_argument("cannot write the trace " + path);
  *file_ << R"({"displayTimeUnit":"ns","traceEvents":[)" << '\n'
         << R"({"ph":"M","name":"process_name","pid":1,"args":{"name":"amarch"}})";
  began_ = std::chrono::steady_clock::now();
  current_trace = this;
}

Trace::~Trace() {
  current_trace = outer_;
  std::error_code ignored;
  if (!unfinished_.empty()) std::filesystem::remove(unfinished_, ignored);
}

Trace* Trace::current() {
  return current_trace;
}

void Trace::add_run(std::span<const WorkerLog> logs, bool simulated) {
  double length = 0;
  for (const WorkerLog& log : logs)
    if (!log.batches.empty()) length = std::max(length, log.batches.back().end);
  const std::chrono::duration<double> now = std::chrono::steady_clock::now() - began_;
  const double offset = simulated ? last_end_ : std::max(last_end_, now.count() - length);
  last_end_ = offset + length;
  for (std::size_t worker = 0; worker < logs.size(); ++worker)
    write_batches(*file_, worker, logs[worker].batches, offset);
  for (const WidthChange& change : width_history(logs))
    *file_ << event_start("C", "bins", 0, offset + change.seconds) << R"(,"args":{"width":)"
           << number(change.width) << "}}";
}

void Trace::finish() {
  if (!file_) return;
  *file_ << "\n]}\n";
  file_->close();
  if (!*file_) throw std::runtime_error("cannot write all of the trace " + path_.string());
  if (!unfinished_.empty()) std::filesystem::rename(unfinished_, path_);
  unfinished_.clear();
}

Trace::Hidden::Hidden() : hidden_(std::exchange(current_trace, nullptr)) {}

Trace::Hidden::~Hidden() {
  current_trace = hidden_;
}

}  // namespace amarch::runtime
