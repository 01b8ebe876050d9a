#include <amarch/formats/table.hpp>

namespace amarch::formats {

std::string csv_text(std::string_view name) {
  const std::size_t first = name.find_first_not_of(' ');
  const bool formula = first != std::string_view::npos && name.find_first_of("=+-@\t\r\n") == first;
  // A leading # would make a comment of the row.
  if (!formula && first == 0 && name.find_first_of(",;\"#%!/\t\r\n") == std::string_view::npos)
    return std::string(name);
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : name) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

}  // namespace amarch::formats
