#include "grid/subdomain_problem.hpp"

#include <amarch/formats/memory.hpp>
#include <amarch/internal/subdomain_solver.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>

#include "frontend/shell/loaded_problem.hpp"
#include "grid/subdomain_files.hpp"
#include "same_inputs.hpp"

namespace amarch::mpi {
namespace {

using frontend::coarser;

formats::Array upsampled(formats::Array array, const Box& fine, std::int64_t factor) {
  if (factor == 1) return array;
  return frontend::upsampled(array.values(), array.shape.size(), fine, factor);
}

/// An array that has the grid's shape, or gets it by upsampling `factor` times.
formats::Array read_like(const Job& job, const std::filesystem::path& path, const char* subject,
                         const formats::Shape& shape, const Box& box, std::int64_t factor) {
  require_same_file(job, path);
  formats::Layout layout;
  job.together([&] {
    layout = formats::read_layout(path, frontend::options_like(path, shape));
    if (job.is_root()) formats::check_sample(layout);
    if (frontend::finer_shape(layout.shape, factor) == shape) return;
    frontend::require_shape(path, subject, layout.shape, shape);
    factor = 1;
  });
  formats::Array array = read_box(job, layout, coarser(box, factor));
  job.together([&] { array = upsampled(std::move(array), box, factor); });
  return array;
}

SubdomainProblem plan(const Job& job, const frontend::SolveCommand& command,
                      const formats::Layout& layout, double bytes_per_node, unsigned threads) {
  const frontend::ProblemArguments& arguments = command.problem;
  frontend::Model model = {{.array = {layout.shape, {}}, .type = {}}};
  frontend::apply_geometry(model, arguments.model);
  Problem problem = frontend::problem_without_arrays(arguments, command.settings, model);
  formats::node_count(problem.shape);
  const std::int64_t layers = ghost_layers(problem, command.settings.options);
  const Decomposition decomposition(problem, job.size(), threads, layers);
  const Box owned = decomposition.subdomain(job.rank());
  const Box all = held(owned, problem.shape, layers);
  const double speed_size = layout.element_size <= 4 ? 4 : 8;
  formats::require_memory(
      static_cast<double>(all.size()) *
          (speed_size + bytes_per_node + (arguments.level_set.empty() ? 0 : 4)),
      fmt::format("a block of a problem of {} nodes", fmt::join(problem.shape, " x ")),
      job.memory());
  return {std::move(problem), decomposition, owned, all, {frontend::table_options(model)}};
}

}  // namespace

SubdomainProblem load_subdomain(const Job& job, const frontend::SolveCommand& command,
                                double bytes_per_node) {
  const frontend::ProblemArguments& arguments = command.problem;
  const auto threads =
      static_cast<unsigned>(reduce(command.settings.options.scheduling.threads, MPI_MAX));
  const frontend::ModelArguments& given = arguments.model;
  require_same_file(job, given.path);
  formats::Layout layout;
  std::optional<SubdomainProblem> planned;
  job.together([&] {
    layout = formats::read_layout(
        given.path, {.shape = given.raw.shape, .dtype = given.raw.dtype, .choices = given.choices});
    if (job.is_root()) formats::check_sample(layout);
    planned = plan(job, command, layout, bytes_per_node, threads);
  });
  SubdomainProblem subdomain =
      std::move(planned).value();  // NOLINT(bugprone-unchecked-optional-access)
  Problem& problem = subdomain.problem;
  const Box all = subdomain.held;

  const Box stored = coarser(all, command.settings.upsample);
  frontend::Model model = {{.array = read_box(job, layout, stored), .type = {}}};
  job.together([&] {
    frontend::convert_to_speeds(model, given, command.settings, stored.first);
    subdomain.speeds = upsampled(std::move(model.array), all, command.settings.upsample);
  });
  problem.speed = subdomain.speeds.values();

  for (const std::string& path : command.settings.coordinates)
    if (!path.empty()) require_same_file(job, path);
  subdomain.anisotropy =
      frontend::take_anisotropy(command.settings, problem, [&](const std::filesystem::path& path) {
        return read_like(job, path, "the anisotropy has", problem.shape, all,
                         command.settings.upsample);
      });
  if (!arguments.level_set.empty())
    subdomain.level_set =
        read_like(job, arguments.level_set, "the level set has", problem.shape, all, 1);
  problem.level_set = subdomain.level_set.values();
  if (!arguments.boundary.empty()) {
    const formats::Array times =
        read_like(job, arguments.boundary, "the boundary has", problem.shape, subdomain.owned,
                  command.settings.upsample);
    job.together(
        [&] { problem.boundary = frontend::fixed_nodes(times.values(), subdomain.owned); });
  }
  if (!arguments.source_mask.empty()) {
    const formats::Array mask =
        read_like(job, arguments.source_mask, "the source mask has", problem.shape, subdomain.owned,
                  command.settings.upsample);
    job.together([&] {
      const Buffer<bool> flags = frontend::flags_of(mask.values(), arguments.source_mask.string());
      for (std::size_t index = 0; index < flags.size(); ++index)
        if (flags[index])
          problem.boundary.push_back({subdomain.owned.node(static_cast<std::int64_t>(index)), 0});
    });
  }
  return subdomain;
}

}  // namespace amarch::mpi
