#pragma once

#include <amarch/formats/table.hpp>

#include "input_file.hpp"

namespace amarch::formats {

/// A matrix may have text only in its first column, so that none of its nodes is skipped as a note.
enum class TableKind { list, matrix };

Table parse_table(InputFile& file, TableKind kind, const Progress& progress = {});

}  // namespace amarch::formats
