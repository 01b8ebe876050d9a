// Many maps in one call.
#include <amarch/formats/memory.hpp>

#include <nanobind/stl/vector.h>

#include <algorithm>
#include <atomic>
#include <string>

#include "arguments.hpp"
#include "frontend/model.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

/// Applies `slowness` and `nodata` to a copy.
template <class Real>
formats::Array speeds_of(std::span<const Real> given, const frontend::Settings& settings) {
  const formats::Shape& shape = settings.problem.shape;
  const std::size_t nodes = formats::node_count(shape);
  Buffer<Real> speeds(given.size());
  std::ranges::copy(given, speeds.begin());
  for (std::size_t map = 0; map * nodes < given.size(); ++map) {
    try {
      frontend::convert_to_speeds<Real>({&speeds[map * nodes], nodes}, Box::whole(shape),
                                        shape.size(), settings);
    } catch (const InputError& error) {
      throw InputError(error.cause(), "map " + std::to_string(map) + ": " + error.what());
    }
  }
  return {shape, std::move(speeds)};
}

template <class Real>
nb::object solve_in(frontend::Settings settings, nb::handle maps, nb::handle out, nb::handle show) {
  const auto shape = nb::cast<formats::Shape>(maps.attr("shape"));
  if (out.is_none())
    formats::require_memory(formats::size_of(shape, sizeof(Real)), "keeping every map's times");
  Buffer<Real> own(out.is_none() ? formats::node_count(shape) : 0);
  const std::span<Real> times = out.is_none() ? own : writable_span<Real>(out);
  const Values given = values_of(maps);
  std::atomic<double> done = 0;
  settings.options.progress = [&](double share) { done.store(share, std::memory_order_relaxed); };
  const auto work = [&](const std::stop_token& stop) {
    formats::Array converted;
    const bool converts = settings.slowness || settings.nodata;
    if (converts) converted = std::visit([&](auto all) { return speeds_of(all, settings); }, given);
    settings.problem.speed = converts ? converted.values() : given;
    solve_many(settings.problem, times, with_stop(settings.options, stop));
  };
  interruptibly(work_in(shape, 1, settings.options), work,
                [&] { show(done.load(std::memory_order_relaxed)); });
  return out.is_none() ? ndarray_of(std::move(own), shape) : nb::borrow(out);
}

/// `given` has the first map, and every map's source.
nb::object solve_maps(nb::handle given, nb::handle maps, nb::handle out, nb::handle show) {
  const frontend::Settings settings = settings_with_problem(given, frontend::In::batch);
  return settings.precision == frontend::Precision::f32
             ? solve_in<float>(settings, maps, out, show)
             : solve_in<double>(settings, maps, out, show);
}

}  // namespace

void add_batches(nb::module_& module) {
  module.def("solve_many", solve_maps, nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace amarch::python
