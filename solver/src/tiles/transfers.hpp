// Moves a group of tiles between the caller's arrays and a worker's lanes.
#pragma once

#include <memory>
#include <span>

#include "tiles/kernel.hpp"

namespace amarch::solver {

template <class Real>
class Transfers {
 public:
  virtual ~Transfers() = default;

  /// Returns the faces of the lanes whose halo has times in some lane. Throws `InputError` on
  /// meeting a bad speed.
  virtual FaceSet load(std::span<const Visit<Real>> group) = 0;
  virtual void store(std::span<const Visit<Real>> group) = 0;
};

template <class Real>
std::unique_ptr<Transfers<Real>> make_transfers(const KernelSetup<Real>& setup, Real* scratch);

}  // namespace amarch::solver
