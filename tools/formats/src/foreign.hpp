// Formats that amarch does not read. They are refused by name, with a way to convert them.
#pragma once

#include "input_file.hpp"

namespace amarch::formats {

/// Bare values may begin with a short signature by chance, so for those only long ones count.
enum class Wanted { array, bare_values, table };

/// Returns if the file's first bytes are those of no such format.
void refuse_foreign_contents(InputFile& file, Wanted wanted);

/// For a binary file that nothing else explains. Returns if its extension is that of no such
/// format.
void refuse_foreign_name(const InputFile& file);

}  // namespace amarch::formats
