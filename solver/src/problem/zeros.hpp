// Whole regions that start at time 0: a source mask, or a level set's plateau of zeros.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/problem.hpp>

#include <memory>
#include <span>

#include "geometry/points.hpp"

namespace amarch::solver {

/// A flag for each node, where a list of seeds would cost far more than the solve.
class Zeros {
 public:
  Zeros() = default;
  /// The source mask, and if `with_level_set`, the open nodes where that is 0.
  Zeros(const Problem& problem, bool with_level_set, unsigned threads);

  [[nodiscard]] bool is_given() const { return flags_ != nullptr; }
  [[nodiscard]] bool contains(Index index) const { return is_given() && flags_[index] != 0; }
  /// As bytes, since loops over those vectorise.
  [[nodiscard]] const unsigned char* flags() const { return flags_; }

 private:
  const unsigned char* flags_ = nullptr;
  std::shared_ptr<Buffer<unsigned char>> own_;
};

}  // namespace amarch::solver
