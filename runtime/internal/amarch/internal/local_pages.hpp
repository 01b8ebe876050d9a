#pragma once

namespace amarch::runtime {

/// While one lives, the `Buffer`s that this thread makes are not interleaved over the NUMA nodes:
/// their pages land where they are first written. It suits arrays that one thread alone uses.
class LocalPages {
 public:
  explicit LocalPages(bool wanted = true);
  LocalPages(const LocalPages&) = delete;
  LocalPages& operator=(const LocalPages&) = delete;
  ~LocalPages();

 private:
  bool before_;
};

}  // namespace amarch::runtime
