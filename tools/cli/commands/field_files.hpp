// The files that hold one source's whole field: its times, and its take-off angles.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "commands/commands.hpp"
#include "frontend/shell/loaded_problem.hpp"

namespace amarch::cli {

/// Both constructors throw now what writing would throw later. Their arguments must outlive it.
class FieldFiles {
 public:
  /// For a single solve.
  FieldFiles(const SolveCommand& command, const LoadedProblem& loaded);

  /// For the outputs of a survey whose names have `{source}`. It adds them to `files`.
  FieldFiles(const SolveCommand& command, const LoadedProblem& loaded, const Stations& sources,
             Files& files);

  /// With a progress bar.
  void write(const Files& files, const Problem& problem, const Values& times,
             unsigned threads) const;

  /// Returns warnings. Several threads may call it, for different sources.
  [[nodiscard]] std::vector<std::string> write(std::size_t source, const Problem& problem,
                                               const Values& times, unsigned threads) const;

 private:
  struct Field {
    std::filesystem::path times;
    std::filesystem::path angles;
    std::optional<formats::Station> station = {};
  };

  void add(Field field, const std::string& name, const std::optional<Position>& source,
           const std::optional<Position>& on_map);
  /// The depth of a flattened Earth, or of sharp layers in a file that needs an even grid.
  [[nodiscard]] std::optional<std::size_t> resampled_axis(const std::filesystem::path& path) const;
  [[nodiscard]] formats::Shape shape_of(const std::filesystem::path& path) const;
  [[nodiscard]] formats::Geometry geometry_of(const Field& field,
                                              const std::filesystem::path& path) const;
  void write_field(const Field& field, const Problem& problem, const Values& times,
                   unsigned threads, const auto& write_times) const;

  const SolveOptions& options_;
  bool is_sharp_;
  const LoadedProblem& loaded_;
  const Frame& frame_ = loaded_.tables.frame;
  formats::Geometry geometry_ = loaded_.grid.geometry;
  std::vector<Field> fields_;
};

}  // namespace amarch::cli
