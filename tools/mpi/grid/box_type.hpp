#pragma once

#include <amarch/internal/box.hpp>

#include <mpi.h>

#include <array>
#include <cstddef>

namespace amarch::mpi {

/// The datatype of a part of an array that covers `whole`. No extent may be beyond an int.
class BoxType {
 public:
  BoxType(const Box& part, const Box& whole, std::size_t element_size, int order = MPI_ORDER_C) {
    std::array<int, 3> sizes = {};
    std::array<int, 3> extents = {};
    std::array<int, 3> starts = {};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sizes[axis] = static_cast<int>(whole.extent[axis]);
      extents[axis] = static_cast<int>(part.extent[axis]);
      starts[axis] = static_cast<int>(part.first[axis] - whole.first[axis]);
    }
    MPI_Datatype element = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(element_size), MPI_BYTE, &element);
    MPI_Type_create_subarray(3, sizes.data(), extents.data(), starts.data(), order, element,
                             &type_);
    MPI_Type_commit(&type_);
    MPI_Type_free(&element);
  }
  BoxType(const BoxType&) = delete;
  BoxType& operator=(const BoxType&) = delete;
  ~BoxType() { MPI_Type_free(&type_); }

  [[nodiscard]] MPI_Datatype get() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

}  // namespace amarch::mpi
