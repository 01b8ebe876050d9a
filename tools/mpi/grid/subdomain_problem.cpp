#include "grid/subdomain_problem.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>

#include <optional>

#include "frontend/shell/loaded_problem.hpp"
#include "frontend/shell/model_input.hpp"
#include "grid/resample.hpp"
#include "grid/subdomain_files.hpp"

namespace amarch::mpi {
namespace {

/// The nodes that are repeated to fill `fine`.
Box coarser(const Box& fine, std::int64_t factor) {
  Box coarse;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    coarse.first[axis] = fine.first[axis] / factor;
    coarse.extent[axis] = (fine.end(axis) - 1) / factor + 1 - coarse.first[axis];
  }
  return coarse;
}

formats::Array upsampled(formats::Array array, const Box& fine, std::int64_t factor) {
  if (factor == 1) return array;
  const Box coarse = coarser(fine, factor);
  const Node stride = {coarse.extent[1] * coarse.extent[2], coarse.extent[2], 1};
  return resampled(array, fine, [&](std::size_t axis, std::int64_t at) {
    return (at / factor - coarse.first[axis]) * stride[axis];
  });
}

/// An array that has the grid's shape, or gets it by upsampling `factor` times.
formats::Array read_like(const Job& job, const std::filesystem::path& path, const char* subject,
                         const formats::Shape& shape, const Box& box, std::int64_t factor) {
  formats::Layout layout;
  job.together([&] {
    layout = formats::read_layout(path, cli::options_like(path, shape));
    if (job.is_root()) formats::check_sample(layout);
    if (cli::finer_shape(layout.shape, factor) == shape) return;
    cli::require_shape(path, subject, layout.shape, shape);
    factor = 1;
  });
  formats::Array array = read_box(job, layout, coarser(box, factor));
  job.together([&] { array = upsampled(std::move(array), box, factor); });
  return array;
}

SubdomainProblem plan(const Job& job, const cli::ProblemArguments& arguments,
                      const formats::Layout& layout, double bytes_per_node, unsigned threads) {
  cli::Model model = {{.array = {layout.shape, {}}, .type = {}}};
  cli::apply_geometry(model, arguments.model);
  Problem problem = cli::problem_without_arrays(arguments, model);
  formats::node_count(problem.shape);
  const Decomposition decomposition(problem, job.size(), threads);
  const Box owned = decomposition.subdomain(job.rank());
  const double speed_size = layout.element_size <= 4 ? 4 : 8;
  formats::require_memory(
      static_cast<double>(held(owned, problem.shape).size()) *
          (speed_size + bytes_per_node + (arguments.level_set.empty() ? 0 : 4)),
      fmt::format("a block of a problem of {} nodes", fmt::join(problem.shape, " x ")),
      job.memory());
  return {std::move(problem), decomposition, owned, cli::table_options(model)};
}

}  // namespace

SubdomainProblem load_subdomain(const Job& job, const cli::SolveCommand& command,
                                double bytes_per_node) {
  const cli::ProblemArguments& arguments = command.problem;
  const auto threads = static_cast<unsigned>(reduce(command.options.scheduling.threads, MPI_MAX));
  const cli::ModelArguments& given = arguments.model;
  formats::Layout layout;
  std::optional<SubdomainProblem> planned;
  job.together([&] {
    layout = formats::read_layout(given.path, {given.raw.shape, given.raw.dtype});
    if (job.is_root()) formats::check_sample(layout);
    planned = plan(job, arguments, layout, bytes_per_node, threads);
  });
  SubdomainProblem subdomain =
      std::move(planned).value();  // NOLINT(bugprone-unchecked-optional-access)
  Problem& problem = subdomain.problem;
  const Box all = held(subdomain.owned, problem.shape);

  const Box stored = coarser(all, arguments.upsample);
  cli::Model model = {{.array = read_box(job, layout, stored), .type = {}}};
  job.together([&] {
    cli::convert_to_speeds(model, given, stored.first);
    subdomain.speeds = upsampled(std::move(model.array), all, arguments.upsample);
  });
  problem.speed = subdomain.speeds.values();

  if (!arguments.level_set.empty())
    subdomain.level_set =
        read_like(job, arguments.level_set, "the level set has", problem.shape, all, 1);
  problem.level_set = subdomain.level_set.values();
  if (!arguments.boundary.empty()) {
    const formats::Array times = read_like(job, arguments.boundary, "the boundary has",
                                           problem.shape, subdomain.owned, arguments.upsample);
    job.together([&] { problem.boundary = cli::fixed_nodes(times.values(), subdomain.owned); });
  }
  return subdomain;
}

}  // namespace amarch::mpi
