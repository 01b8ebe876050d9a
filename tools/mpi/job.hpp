#pragma once

#include <amarch/formats/memory.hpp>

#include <mpi.h>

#include <cstdint>
#include <exception>
#include <functional>
#include <span>
#include <stdexcept>

#include "frontend/shell/failure.hpp"

namespace amarch::mpi {

/// Thrown on every rank at once, so that the job can end in good order.
class SharedFailure : public std::runtime_error {
 public:
  explicit SharedFailure(const frontend::Failure& failure)
      : std::runtime_error(failure.message), status(failure.status) {}

  frontend::ExitStatus status;
};

/// MPI, from start to end. Only the main thread may use it.
class Job {
 public:
  Job(int& argc, char**& argv);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  [[nodiscard]] const formats::Sharing& memory() const { return memory_; }

  /// Collective. If any rank gives a failure, all throw the lowest one's as a `SharedFailure`.
  void agree(const std::exception_ptr& failure) const;

  /// Collective. Runs a step that may throw, and then agrees on how it went. Whatever may throw
  /// must be in such a step, after the step's last call that other ranks wait for.
  void together(const std::function<void()>& step) const;

  /// Collective. Replaces each value by the least that any rank has in its place. It may be called
  /// within a step, since it first hears whether a rank has failed and will not come.
  void take_least(std::span<double> values) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  formats::Sharing memory_;
};

inline constexpr const char* program = "amarch-mpi";

/// Ends the whole job at once, for a failure that the other ranks cannot be told of.
[[noreturn]] void abort_job(const std::exception_ptr& failure);

/// Collective, over all ranks.
std::uint64_t reduce(std::uint64_t own, MPI_Op operation = MPI_SUM);
double largest(double own);

}  // namespace amarch::mpi
