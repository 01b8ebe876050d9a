// From the library's results to Python objects. Everything here needs the GIL.
#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/formats/array.hpp>
#include <amarch/solve.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <string_view>
#include <tuple>
#include <vector>

#include "frontend/frame.hpp"
#include "frontend/options.hpp"

namespace amarch::python {

namespace nb = nanobind;

/// A Python object that takes over a value.
template <class Value>
nb::capsule capsule_of(std::unique_ptr<Value> owned) {
  nb::capsule owner(owned.get(), [](void* held) noexcept { delete static_cast<Value*>(held); });
  std::ignore = owned.release();
  return owner;
}

/// An ndarray that takes over a `Buffer` or a vector, without copying it.
template <class Container>
nb::object ndarray_of(Container values, const std::vector<std::int64_t>& shape) {
  using Number = std::remove_pointer_t<decltype(values.data())>;
  auto owned = std::make_unique<Container>(std::move(values));
  Number* const data = owned->data();
  const nb::capsule owner = capsule_of(std::move(owned));
  const std::vector<std::size_t> extents(shape.begin(), shape.end());
  return nb::ndarray<nb::numpy, Number>(data, extents.size(), extents.data(), owner).cast();
}

inline nb::object ndarray_of(formats::Array array) {
  return std::visit([&](auto& values) { return ndarray_of(std::move(values), array.shape); },
                    array.data);
}

template <class Container>
nb::object flat_array_of(Container values) {
  const auto size = std::ssize(values);
  return ndarray_of(std::move(values), {size});
}

/// An array with three columns.
nb::object table_of(std::span<const Position> rows);

/// For each ray, an array with a row of the user's coordinates for each point.
nb::list list_of(const std::vector<Ray>& rays, const Problem& problem,
                 const frontend::Frame& frame);

/// A message may quote a file's name or contents, which need not be UTF-8.
nb::object text_of(std::string_view text);

/// As dicts, lists and plain values.
nb::object object_of(const frontend::Tree& tree);

}  // namespace amarch::python
