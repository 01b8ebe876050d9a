#include <amarch/formats/array_file.hpp>
#include <amarch/formats/table.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/folder.hpp"

namespace amarch::test {
namespace {

using Numbers = std::vector<double>;
using Names = std::vector<std::string>;

formats::Table table_of(const std::string& text) {
  const Folder folder;
  folder.write("table.csv", text);
  return formats::read_table(folder.path / "table.csv");
}

std::pair<formats::Shape, Numbers> matrix_of(const std::string& text) {
  const Folder folder;
  folder.write("matrix.TXT", text);
  const formats::Array array = formats::read_array(folder.path / "matrix.TXT").array;
  const auto values = std::get<std::span<const double>>(array.values());
  return {array.shape, {values.begin(), values.end()}};
}

/// ASCII as UTF-16 or UTF-32.
std::string widened(const std::string& text, std::size_t width, bool big_endian) {
  std::string wide(text.size() * width, '\0');
  for (std::size_t index = 0; index < text.size(); ++index)
    wide[index * width + (big_endian ? width - 1 : 0)] = text[index];
  return wide;
}

TEST_CASE("Every spelling of a matrix gives the clean one's values") {
  using namespace std::string_literals;
  const std::string clean = "1500 2.5 -3\n4 0.25 6000\n";
  const Names spellings = {
      clean,
      "1500,2.5,-3\r\n4,0.25,6000",
      "1500, 2.5, -3,\r4,\t0.25,\t6000,\r",
      "1500;2,5;-3\n;;\n4;0,25;6000\n",
      "1500;2.5;-3\n4;0.25;6000\n",
      "1500\t2,5\t-3\n4\t0,25\t6000\n",
      "  1500  2,5\t-3\n\n\t4 0,25   6000 \n\x1A",
      "1.500;2,5;-3\n4;0,25;6.000,0\n",
      "1\u00A0500;2,5;\u22123\n4;0,25;6'000\n",
      "\"1,500\",2.5,\"-3\"\n4,0.25,\"6,000\"\n",
      "1500,\"2,5\",-3\n4,\"0,25\",6000\n",
      "1.5D+03 25.d-1 -3.\n+4 .25E0 6.0+003\n",
      "# made by hand\n% really\n1500 2.5 -3 # top\n! more\n4 0.25 6000 #bottom\n// end\n",
      "1500,2.5,-3 # top, left\n4,0.25,6000\n",
      "Model 2024\n\n" + clean,
      "Site A speeds\n" + clean,
      "sep=;\nSpeeds, west;;\na;b;c\nm/s;m/s;m/s\n1500;2,5;-3\n4;0,25;6000\n",
      ",0,1,2\n0,1500,2.5,-3\n1,4,0.25,6000\n",
      "\"V1\" \"V2\" \"V3\"\n\"1\" 1500 2.5 -3\n\"2\" 4 0.25 6000\n",
      "top,1500,2.5,-3\nbottom,4,0.25,6000\n",
      ",1500,2.5,-3\n,4,0.25,6000\n",
      "\xEF\xBB\xBF" + clean,
      "Geschwindigkeit \xFC"
      "ber Grund \x81\n" +
          clean,
      "\xFF\xFE" + widened(clean, 2, false),
      "\xFE\xFF" + widened(clean, 2, true),
      widened(clean, 2, false),
      widened(clean, 2, true),
      "\xFF\xFE\0\0"s + widened(clean, 4, false)};
  for (const std::string& text : spellings) {
    CAPTURE(text);
    const auto [shape, values] = matrix_of(text);
    CHECK(shape == formats::Shape{2, 3});
    CHECK(values == Numbers{1500, 2.5, -3, 4, 0.25, 6000});
  }
}

TEST_CASE("One row or one column is a line") {
  for (const char* text : {"1.5 2 3", "1.5\n2\n3\n", "speed\n1.5\n2\n3\n", "\"1,5\"\n2\n3\n"})
    CHECK(matrix_of(text) == std::pair(formats::Shape{3}, Numbers{1.5, 2, 3}));
}

TEST_CASE("Three decimals are decimals where the delimiter says so") {
  CHECK(matrix_of("1.500,2.250\n").second == Numbers{1.5, 2.25});
  CHECK(matrix_of("1,500;2,250\n").second == Numbers{1.5, 2.25});
  CHECK(matrix_of("1,500\t0,250\n").second == Numbers{1.5, 0.25});
}

TEST_CASE("Missing values are NaN, even where they start a row") {
  const Numbers values = matrix_of("#N/A,NA\nNaN,Inf\n").second;
  REQUIRE(values.size() == 4);
  CHECK((std::isnan(values[0]) && std::isnan(values[1]) && std::isnan(values[2])));
  CHECK(std::isinf(values[3]));
}

TEST_CASE("A mistyped or ambiguous matrix is refused with its line") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"15OO,2,3\n4,5,6\n", "line 1: '15OO' in column 1"},
      {"15OO 2 3\n", "line 1: '15OO'"},
      {"15OO\n2\n", "line 1: '15OO'"},
      {"1 2 3\n4 x 6\n7 8 9\n", "line 2: 'x' in column 2"},
      {"1 2 3\n4 5 ****\n", "line 2: '****'"},
      {"1,2,3\nx,5,6\n", "line 2: 'x'"},
      {"#DIV/0!,2,3\n4,5,6\n", "line 1: '#DIV/0!'"},
      {",2,3\n4,5,6\n", "line 1: column 1 is empty"},
      {"1,2,3\n\n4,,6\n", "line 3: column 2 is empty"},
      {"1,2,3\n4,5\n", "line 1 has 3 cells, but line 2 has 2"},
      {"2 3\n1 2 3\n4 5 6\n", "line 1 has 2 cells"},
      {"1 2\n3 4\nEND\n", "line 3: 'END'"},
      {"1 2\n3 1e999\n", "line 2: '1e999'"},
      {"1.500;2.250\n", "line 1: '1.500' could be a decimal or thousands"},
      {"7\t8\n1,500\t2\n", "line 2: '1,500' could be"},
      {"1 500\t1 600\n1 700\t1 800\n", "line 2"},
      {"1,5;2\n3.5;4\n", "line 1: '1,5' has a decimal comma"},
      {"0,1,2\n1500,1600,1700\n", "line 1: 0, 1, 2, ... could be values or column labels"},
      {"# nothing\n\n", "only comments"},
      {"only words\n", "no row of numbers"},
      {"1 2\n\x01\x02\n", "not text"}};
  for (const auto& [text, cause] : cases)
    CHECK_THROWS_WITH(matrix_of(text), ContainsSubstring(cause));
}

TEST_CASE("Stations keep their names") {
  for (const char* text :
       {"St Jos\u00E9,10,20.5\nB2,30,40\n",
        "Survey of May, 2024\nname,x,z\nSt Jos\xE9,10,20.5\nB2,30,40\n",
        "St Jos\u00E9 10 20.5\nB2 30 40\n", "x\tz\tsite\n10\t20,5\t\"St Jos\u00E9\"\n30\t40\tB2\n",
        " St Jos\u00E9 ;10;20,5;on rock\nB2;30;40;on sand\n"}) {
    CAPTURE(text);
    const formats::Table table = table_of(text);
    CHECK(table.names == Names{"St Jos\u00E9", "B2"});
    CHECK(table.columns == 2);
    CHECK(table.values == Numbers{10, 20.5, 30, 40});
  }
}

TEST_CASE("A heading makes names of numbers") {
  const formats::Table table = table_of("# note\nStation ID,x,z\n007,1,2\n\nA,3,4\n12,5,6\n");
  CHECK(table.names == Names{"007", "A", "12"});
  CHECK(table.headings == Names{"x", "z"});
  CHECK(table.lines == std::vector<std::size_t>{3, 5, 6});
  CHECK_THROWS_WITH(table_of("A,3,4\n12,5,6\n"), ContainsSubstring("head it 'name'"));
  CHECK_THROWS_WITH(table_of("A 3\nB 5 6\n"), ContainsSubstring("line 1 has 2 cells"));
}

TEST_CASE("A name in a CSV file stays text") {
  CHECK(formats::csv_text("St Mary") == "St Mary");
  CHECK(formats::csv_text("=1+1") == "\"'=1+1\"");
  CHECK(formats::csv_text(" @x") == "\"' @x\"");
  CHECK(formats::csv_text("-2") == "\"'-2\"");
  for (const std::string name : {"a,b", "say \"hi\"", "#7", "a;b"})
    CHECK(table_of(formats::csv_text(name) + ",1,2\n").names == Names{name});
}

}  // namespace
}  // namespace amarch::test
