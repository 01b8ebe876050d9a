// Reads a text file of any encoding, for tables and for every other format in text.
#pragma once

#include <string>

#include "input_file.hpp"

namespace amarch::formats {

/// A matrix may have text only in its first column, so that none of its nodes is skipped as a note.
enum class TableKind { stations, matrix };

struct FileText {
  std::string utf8;
  bool code_page_guessed = false;
};

/// The whole file. Refuses a binary one.
FileText read_text(InputFile& file, TableKind kind);

}  // namespace amarch::formats
