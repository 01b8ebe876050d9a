// The program's reads and writes of arrays: with a progress bar, and never over an input.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace amarch::frontend {

/// For an array that must have a known shape, which a raw file therefore need not be given.
formats::ReadOptions options_like(const std::filesystem::path& path, const formats::Shape& shape);

void warn_of_turned_rows(const std::filesystem::path& path, const std::string& format);

/// The files of one command.
class Files {
 public:
  /// Empty paths are ignored. Throws if an output is an input, or another output.
  Files(std::vector<std::filesystem::path> outputs,
        const std::vector<std::filesystem::path>& inputs, bool quiet);

  [[nodiscard]] formats::StoredArray read(const std::filesystem::path& path,
                                          formats::ReadOptions options = {}) const;

  /// Says so if the format rounds values and `options` did not ask for it.
  formats::Written write(const std::filesystem::path& path, const formats::Shape& shape,
                         const Values& values, formats::WriteOptions options = {}) const;

  /// Adds outputs whose names were not known at first, with the same checks.
  void add_outputs(std::vector<std::filesystem::path> outputs);

  /// Adds an input that another one named. Throws if it is an output.
  void add_input(const std::filesystem::path& path) const;

 private:
  void protect(const std::filesystem::path& input) const;

  /// Reading finds more, such as the second file of a pair.
  mutable std::vector<std::filesystem::path> inputs_;
  std::vector<std::filesystem::path> outputs_;
  bool quiet_;
};

}  // namespace amarch::frontend
