// Each rank's part of a .npy or raw file, through MPI-IO. Both are collective, and fail on all
// ranks.
#pragma once

#include <amarch/formats/layout.hpp>
#include <amarch/internal/box.hpp>

#include <filesystem>

#include "job.hpp"

namespace amarch::mpi {

/// In C order, whatever the file's.
formats::Array read_box(const Job& job, const formats::Layout& layout, const Box& box);

/// `values` cover `held`, and `owned` is written. The file appears whole or not at all.
void write_subdomains(const Job& job, const std::filesystem::path& path,
                      const formats::Shape& shape, const Box& owned, const Box& held,
                      const Values& values);

}  // namespace amarch::mpi
