#include "grid/gather.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "frontend/shell/checksum.hpp"
#include "grid/box_type.hpp"

namespace amarch::mpi {
namespace {

constexpr int ghost_tag = 2;
constexpr int slab_tag = 3;

}  // namespace

void complete_ghosts(const Job& job, const SubdomainProblem& subdomain,
                     std::span<std::byte> times) {
  const Box all = subdomain.held;
  const std::size_t value_size = times.size() / static_cast<std::size_t>(all.size());
  // Each axis passes on the ghosts that the axes before it brought.
  for (std::size_t side = 0; side < 6; ++side) {
    const std::size_t axis = side / 2;
    const bool high = side % 2 == 1;
    const Box& owned = subdomain.owned;
    const std::int64_t layers = std::max(
        {owned.first[axis] - all.first[axis], all.end(axis) - owned.end(axis), std::int64_t{1}});
    Box own = all.layer(axis, high ? owned.end(axis) - layers : owned.first[axis]);
    Box ghosts = all.layer(axis, high ? all.first[axis] : all.end(axis) - layers);
    own.extent[axis] = ghosts.extent[axis] = layers;
    const int to = subdomain.decomposition.neighbour(job.rank(), side).value_or(MPI_PROC_NULL);
    const int from =
        subdomain.decomposition.neighbour(job.rank(), side ^ 1U).value_or(MPI_PROC_NULL);
    const BoxType sent(own, all, value_size);
    const BoxType received(ghosts, all, value_size);
    std::array<MPI_Request, 2> requests = {};
    MPI_Irecv(times.data(), 1, received.get(), from, ghost_tag, MPI_COMM_WORLD, requests.data());
    MPI_Isend(times.data(), 1, sent.get(), to, ghost_tag, MPI_COMM_WORLD, &requests[1]);
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
  }
}

std::string whole_checksum(const Job& job, const SubdomainProblem& subdomain,
                           std::span<const std::byte> times) {
  const Box grid = Box::whole(subdomain.problem.shape);
  const Box all = subdomain.held;
  const std::size_t value_size = times.size() / static_cast<std::size_t>(all.size());
  // A slab is part of one layer of the axes before `axis`, and the whole of those after it.
  constexpr std::int64_t slab_nodes = std::int64_t{1} << 20;
  std::size_t axis = 0;
  Box starts = grid;
  std::int64_t inner = grid.size() / grid.extent[0];
  while (inner > slab_nodes) inner /= grid.extent[++axis];
  const std::int64_t depth = slab_nodes / inner;
  starts.extent[axis] = (grid.extent[axis] + depth - 1) / depth;
  std::fill(starts.extent.begin() + axis + 1, starts.extent.end(), 1);

  Buffer<std::byte> bytes(job.is_root() ? slab_nodes * value_size : 0);
  frontend::Checksum sum;
  starts.for_each([&](const Node& start) {
    Box slab = {start, grid.extent};
    std::fill_n(slab.extent.begin(), axis, 1);
    slab.first[axis] *= depth;
    slab.extent[axis] = std::min(depth, grid.extent[axis] - slab.first[axis]);
    std::vector<MPI_Request> requests;
    for (int rank = 0; job.is_root() && rank < job.size(); ++rank)
      if (const Box part = slab.overlap(subdomain.decomposition.subdomain(rank)); part.size() > 0)
        MPI_Irecv(bytes.data(), 1, BoxType(part, slab, value_size).get(), rank, slab_tag,
                  MPI_COMM_WORLD, &requests.emplace_back());
    // Synchronous, so that no rank floods the root with later slabs.
    if (const Box part = slab.overlap(subdomain.owned); part.size() > 0)
      MPI_Ssend(times.data(), 1, BoxType(part, all, value_size).get(), 0, slab_tag, MPI_COMM_WORLD);
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    if (job.is_root())
      sum.add(std::span(bytes).first(static_cast<std::size_t>(slab.size()) * value_size));
  });
  return sum.finish();
}

}  // namespace amarch::mpi
