#pragma once

#include <span>

#include "geometry/points.hpp"

namespace amarch::solver {

/// An entry of a sparse matrix.
struct Term {
  Index row;
  Index column;
  double factor;
};

/// Adds the matrix's product with `by_column`, unless that is empty.
inline void add_product(std::span<const Term> terms, std::span<const double> by_column,
                        double* by_row) {
  if (by_column.empty()) return;
  for (const auto& [row, column, factor] : terms) by_row[row] += factor * by_column.data()[column];
}

inline void add_transposed_product(std::span<const Term> terms, const double* by_row,
                                   double* by_column) {
  for (const auto& [row, column, factor] : terms) by_column[column] += factor * by_row[row];
}

}  // namespace amarch::solver
