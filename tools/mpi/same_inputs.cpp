#include "same_inputs.hpp"

#include <amarch/formats/file_error.hpp>

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <span>
#include <vector>

#include "frontend/shell/checksum.hpp"

namespace amarch::mpi {
namespace {

/// What tells a file from its copies, and is alike on all the machines that mount it.
using FileIdentity = std::array<std::int64_t, 4>;

/// Zeros unless it is a regular file; whoever reads it will say what is wrong.
FileIdentity identity_of(const std::filesystem::path& path) {
  struct stat status = {};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

std::string checksum_of_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::vector<char> part(std::size_t{1} << 20U);
  frontend::Checksum sum;
  while (file.read(part.data(), std::ssize(part)).gcount() > 0)
    sum.add(std::as_bytes(std::span(part).first(static_cast<std::size_t>(file.gcount()))));
  if (!file.eof()) throw formats::FileError(path, "cannot read", errno);
  return sum.finish();
}

}  // namespace

/// A rank other than the root may give no digest, and is then not compared.
void require_same(const Job& job, const std::filesystem::path& path, const std::string& digest) {
  std::string roots = digest;
  roots.resize(frontend::Checksum::length);
  MPI_Bcast(roots.data(), static_cast<int>(roots.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  job.together([&] {
    if (digest.empty() || digest == roots) return;
    throw formats::FileError(
        path, fmt::format("rank {} reads other contents than rank 0; give every machine the same "
                          "copy, or use a shared folder",
                          job.rank()));
  });
}

void require_same(const Job& job, const formats::Stations& stations) {
  frontend::Checksum sum;
  sum.add(std::as_bytes(std::span(stations.positions)));
  sum.add(std::as_bytes(std::span(stations.start_times)));
  for (const std::string& name : stations.names)
    sum.add(std::as_bytes(std::span(name.c_str(), name.size() + 1)));
  require_same(job, stations.path, sum.finish());
}

void require_same_file(const Job& job, const std::filesystem::path& path) {
  const FileIdentity own = identity_of(path);
  std::vector<FileIdentity> all(static_cast<std::size_t>(job.size()));
  MPI_Allgather(own.data(), own.size(), MPI_INT64_T, all.data(), own.size(), MPI_INT64_T,
                MPI_COMM_WORLD);
  if (std::ranges::count(all, own) == job.size() || std::ranges::count(all, FileIdentity()) > 0)
    return;
  std::string digest;
  job.together([&] {
    if (std::ranges::find(all, own) - all.begin() == job.rank()) digest = checksum_of_file(path);
  });
  require_same(job, path, digest);
}

}  // namespace amarch::mpi
