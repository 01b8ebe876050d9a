// Each rank opens the inputs for itself, and on a cluster one name can mean different files.
// Everything here is collective, and throws a `SharedFailure` that names the input and a rank.
#pragma once

#include <amarch/formats/stations.hpp>

#include <filesystem>
#include <string>

#include "job.hpp"

namespace amarch::mpi {

/// `digest` is a checksum of what this rank read from `path`.
void require_same(const Job& job, const std::filesystem::path& path, const std::string& digest);

void require_same(const Job& job, const formats::Stations& stations);

/// For a file that no rank reads whole. It is read only if the ranks see several copies of it.
void require_same_file(const Job& job, const std::filesystem::path& path);

}  // namespace amarch::mpi
