// The grid maps of Sturtevant's pathfinding benchmarks: four lines of header, and a letter a cell.
#include "file_text.hpp"
#include "readers.hpp"
#include "text_lines.hpp"

namespace amarch::formats {

bool looks_like_movingai(std::string_view start) {
  const std::vector<WordLine> lines =
      word_lines(start.substr(start.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  return !lines.empty() && lines[0].words == std::vector<std::string_view>{"type", "octile"};
}

StoredArray read_movingai(InputFile& file, const ReadOptions& options) {
  const std::string text = read_text(file, TableKind::stations).utf8;
  const std::vector<WordLine> lines = word_lines(text);
  const auto count = [&](std::size_t line, std::string_view key) {
    const bool has_key =
        line < lines.size() && lines[line].words.size() == 2 && lines[line].words[0] == key;
    const auto found = has_key ? parse_plain<std::int64_t>(lines[line].words[1]) : std::nullopt;
    if (!found) file.fail("a Moving AI map gives its {} on line {}", key, line + 1);
    return *found;
  };
  const Shape shape = {count(1, "height"), count(2, "width")};
  if (std::ssize(lines) - 4 != shape[0] || lines[3].words[0] != "map")
    file.fail("needs the line 'map' and then {} rows, but has {} lines in all", shape[0],
              lines.size());
  for (const WordLine& row : std::span(lines).subspan(4))
    if (row.words.size() != 1 || std::ssize(row.words[0]) != shape[1])
      file.fail("line {} is not a row of {} letters", row.number, shape[1]);

  StoredArray stored = {allocate(file, shape, {}, options), "text"};
  float* speed = std::get<Buffer<float>>(stored.array.data).data();
  for (const WordLine& row : std::span(lines).subspan(4)) {
    for (const char cell : row.words[0]) {
      // Ground, ground and swamp; then two kinds of wall, trees, and water.
      const std::size_t kind = std::string_view(".GS@OTW").find(cell);
      if (kind == npos)
        file.fail("line {}: {} is no kind of cell", row.number, excerpt({&cell, 1}));
      *speed++ = kind < 3 ? 1 : 0;
    }
  }
  stored.geometry.spacing = {1, 1};
  stored.holds_speeds = true;
  return stored;
}

}  // namespace amarch::formats
