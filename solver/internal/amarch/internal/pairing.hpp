#pragma once

#include <amarch/survey.hpp>

#include <cstddef>
#include <vector>

namespace amarch {

/// Numbers a survey's times, which are called rows: one for each of its pairs, or without any, one
/// for each source and receiver with the receivers running fastest.
class Pairing {
 public:
  /// The survey must outlive it. Throws `InputError` for a pair that names no station.
  explicit Pairing(const Survey& survey);

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] Pair pair(std::size_t row) const;

  /// These two are in rising order of rows.
  [[nodiscard]] std::vector<std::size_t> rows_of(std::size_t source) const;
  [[nodiscard]] std::vector<Position> receivers_of(std::size_t source) const;

  /// Those that have a row, in order.
  [[nodiscard]] std::vector<std::size_t> sources_in_use() const;

 private:
  const Survey& survey_;
  /// With pairs: the rows sorted by source, and where each source's begin.
  std::vector<std::size_t> sorted_;
  std::vector<std::size_t> firsts_;
};

}  // namespace amarch
