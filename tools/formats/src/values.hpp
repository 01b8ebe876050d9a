// From a header's shape and element type to an array in memory.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <cstdint>
#include <string>

#include "element.hpp"
#include "input_file.hpp"

namespace amarch::formats {

std::string shape_text(const Shape& shape);

/// The bytes that the values take. Refuses a shape that is no grid, or that overflows.
std::uint64_t stored_size(const InputFile& file, const Shape& shape, std::size_t element_size);

/// An uninitialised array wide enough for `element`, once the caller and the memory admit it.
/// `scratch` is how many more bytes the reader needs beside it.
Array allocate(const InputFile& file, const Shape& shape, Element element,
               const ReadOptions& options, double scratch = 0);

/// Reads `count` elements into `array` from position `first`.
void read_into(InputFile& file, Element element, Array& array, std::size_t first,
               std::size_t count);

enum class Order { c, fortran };

/// Values that follow each other to the end of a file.
struct PlainValues {
  Shape shape;
  Element element;
  Order order = Order::c;
};

/// Refuses a file, though not a pipe, whose rest is not as long as the values.
void require_length(const InputFile& file, const Shape& shape, Element element);

void require_expected_shape(const InputFile& file, const Shape& shape, const ReadOptions& options);

/// Reads the rest of the file, which must be exactly the array.
Array read_values(InputFile& file, const Shape& shape, Element element, const ReadOptions& options,
                  Order order = Order::c);

/// Between the values that stand for all. It is odd, so as to match no period of the model.
inline std::size_t sample_step(std::size_t count) {
  return (count / 4096) | 1U;
}

/// Whether the values are absurd as they are, and all ordinary with their bytes reversed.
bool looks_byte_swapped(const Values& values);

}  // namespace amarch::formats
