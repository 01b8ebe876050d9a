#include "nonlinloc_control.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "file_text.hpp"
#include "projection.hpp"

namespace amarch::formats {

bool is_control_file(std::string_view text) {
  // Spares a long table from being split into words.
  constexpr std::array keywords = {"GTSRCE", "GTLINESRCE", "GTFILES", "VGGRID", "LAYER", "INCLUDE"};
  if (std::ranges::none_of(keywords, [&](const char* word) { return text.find(word) != npos; }))
    return false;
  return std::ranges::any_of(word_lines(text), [&](const WordLine& line) {
    // A station or a column may be called INCLUDE or LAYER, but then other things follow.
    if (line.words[0] == "INCLUDE") return line.words.size() == 2 && !parse_number(line.words[1]);
    if (line.words[0] == "LAYER") return line.words.size() == 8 && parse_number(line.words[1]);
    return std::ranges::count(keywords, line.words[0]) > 0;
  });
}

ControlFile::ControlFile(const InputFile& file, std::string_view text, std::string known_transform)
    : transform(std::move(known_transform)) {
  collect(file, text, std::nullopt);
}

void ControlFile::collect(const InputFile& file, std::string_view text,
                          std::optional<std::size_t> included_at) {
  for (const WordLine& line : word_lines(text)) {
    statements.push_back({&file, line, included_at.value_or(line.number)});
    if (line.words[0] == "TRANS") take_transform(file, line);
    if (line.words[0] != "INCLUDE") continue;
    if (included_at || line.words.size() < 2)
      file.fail("line {}: INCLUDE needs a file, and cannot be nested", line.number);
    // NonLinLoc looks from the current folder.
    std::filesystem::path path = line.words[1];
    std::error_code ignored;
    if (const auto beside = file.path().parent_path() / path;
        !exists(path, ignored) && exists(beside, ignored))
      path = beside;
    InputFile& other = included.emplace_back(path);
    collect(other, texts_.emplace_back(read_text(other, TableKind::stations).utf8), line.number);
  }
}

void ControlFile::take_transform(const InputFile& file, const WordLine& line) {
  try {
    const std::string own = transform_of(line);
    if (transform.empty()) transform = own;
    if (!same_transform(own, transform))
      file.fail("line {}: its TRANS is not the model's {}", line.number, transform);
  } catch (const ProjectionError& error) {
    file.fail("line {}: {}", line.number, error.what());
  }
}

}  // namespace amarch::formats
