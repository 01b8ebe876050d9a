// The outputs of `solve` that are made from its times: tables for the receivers, and carried
// fields.
#pragma once

#include <span>

#include "commands/commands.hpp"
#include "frontend/shell/loaded_problem.hpp"
#include "frontend/shell/receiver_tables.hpp"

namespace amarch::cli {

/// Throws now what writing them would throw after the solve.
void check_derived_outputs(const SolveCommand& command);

/// Adds the rows of gradients and of ray lengths that the outputs ask for. Any thread may call it.
void add_derived_rows(const DerivedOutputs& outputs, const TableLayout& layout, std::size_t source,
                      const Problem& problem, const Values& times, std::span<const Ray> rays,
                      ShotRows& text);

/// The labels and the extended values of a single solve.
class CarriedFields {
 public:
  /// Reads the values. The arguments must outlive it.
  CarriedFields(const DerivedOutputs& outputs, const Files& files, const LoadedProblem& loaded);

  void write(const Values& times, const SolveOptions& options) const;

 private:
  const DerivedOutputs& outputs_;
  const Files& files_;
  const LoadedProblem& loaded_;
  formats::Array values_;
};

}  // namespace amarch::cli
