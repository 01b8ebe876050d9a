#pragma once

#include <sched.h>

#include <array>

namespace amarch::runtime {

/// The CPUs that a thread may run on.
class Affinity {
 public:
  /// The calling thread's.
  Affinity() { is_known_ = sched_getaffinity(0, sizeof mask_, mask_.data()) == 0; }

  /// 0 if the system would not say.
  [[nodiscard]] unsigned count() const {
    return is_known_ ? static_cast<unsigned>(CPU_COUNT_S(sizeof mask_, mask_.data())) : 0;
  }

  /// Calls `work`, which must not throw, with the calling thread kept to these CPUs.
  template <class Work>
  void confine(const Work& work) const {
    const Affinity own;
    const bool differs =
        is_known_ && own.is_known_ && !CPU_EQUAL_S(sizeof mask_, mask_.data(), own.mask_.data());
    if (differs) impose();
    work();
    if (differs) own.impose();
  }

 private:
  void impose() const { sched_setaffinity(0, sizeof mask_, mask_.data()); }

  /// One cpu_set_t holds 1024 CPUs; the kernel refuses a mask smaller than its own.
  std::array<cpu_set_t, 8> mask_ = {};
  bool is_known_;
};

}  // namespace amarch::runtime
