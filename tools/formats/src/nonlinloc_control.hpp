// The statements of a NonLinLoc control file, and of the files that it includes.
#pragma once

#include <cstddef>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text_lines.hpp"

namespace amarch::formats {

bool is_control_file(std::string_view text);

class ControlFile {
 public:
  struct Statement {
    const InputFile* file;
    WordLine line;
    /// In the control file: its own, or that of the INCLUDE that led to it.
    std::size_t outer_line;

    [[nodiscard]] std::string_view keyword() const { return line.words[0]; }
  };

  /// The text must outlive it. A TRANS statement must agree with `known_transform`, unless that is
  /// empty.
  ControlFile(const InputFile& file, std::string_view text, std::string known_transform);

  std::vector<Statement> statements;
  /// As a header's TRANSFORM line.
  std::string transform;
  std::list<InputFile> included;

 private:
  void collect(const InputFile& file, std::string_view text,
               std::optional<std::size_t> included_at);
  void take_transform(const InputFile& file, const WordLine& line);

  std::list<std::string> texts_;
};

}  // namespace amarch::formats
