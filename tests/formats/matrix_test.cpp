#include <amarch/formats/array_file.hpp>

#include <algorithm>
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

formats::StoredArray model_of(const std::string& text, formats::ReadOptions options = {}) {
  const Folder folder;
  folder.write("matrix.TXT", text);
  options.is_model = true;
  return formats::read_array(folder.path / "matrix.TXT", options);
}

Numbers values_of(const formats::StoredArray& stored) {
  const auto values = std::get<std::span<const double>>(stored.array.values());
  return {values.begin(), values.end()};
}

std::pair<formats::Shape, Numbers> matrix_of(const std::string& text) {
  const formats::StoredArray stored = model_of(text);
  return {stored.array.shape, values_of(stored)};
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
      "Speeds at depth\n" + clean,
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

TEST_CASE("No row or column of a matrix vanishes in silence") {
  for (const char* first : {"*****,*****", "null,null", "-,-", "?,", "#DIV/0!,#DIV/0!"})
    CHECK_THROWS_WITH(matrix_of(first + std::string("\n1,2\n3,4\n")), ContainsSubstring("line 1"));
  CHECK_THROWS_WITH(matrix_of("************\n  15.0  16.0\n"), ContainsSubstring("line 1"));
  CHECK_THROWS_WITH(matrix_of("*** 1 2\n*** 3 4\n"), ContainsSubstring("'***' in column 1"));
  for (const auto& [text, warning] : std::vector<std::pair<std::string, std::string>>{
           {",\n1,2\n,\n3,4\n", "lines 1, 3 left out"},
           {",1,2\n,3,4\n", "column 1 is left out"},
           {"1,2,\n3,4,\n", "ends in an empty cell"},
           {"a,b,c\n1,2,\n3,4,\n", "column 'c' is left out"},
           {"a,b\nfoo,bar\n1,2\n3,4\n", "line 2 is skipped"},
           {"1500.01600.0\n1 2\n3 4\n", "run together"},
           {"*********\n1 2\n3 4\n", "asterisks"}}) {
    CAPTURE(text);
    const formats::StoredArray stored = model_of(text);
    CHECK(values_of(stored) == Numbers{1, 2, 3, 4});
    REQUIRE(stored.warnings.size() == 1);
    CHECK_THAT(stored.warnings[0], ContainsSubstring(warning));
  }
  CHECK(model_of("Speeds,\n,\n2\na,b\nm/s,m/s\n---,---\n1,2\n3,4\n").warnings.empty());
  CHECK_THROWS_WITH(matrix_of("2,\n1,2\n3,4\n"), ContainsSubstring("line 1: column 2 is empty"));
  CHECK_THROWS_WITH(matrix_of("3\n1 2\n3 4\n"), ContainsSubstring("nor the count of the 2 rows"));
}

TEST_CASE("Empty cells can be NaN, as pandas writes it") {
  for (const char* text : {",,\n,7,\n1,2,3\n,,\n", ",0,1,2\n0,,,\n1,,7,\n2,1,2,3\n3,,,\n",
                           "\t\t\n\t7\t\n1\t2\t3\n\t\t\n"}) {
    CAPTURE(text);
    const formats::StoredArray stored = model_of(text, {.empty_is_nan = true});
    Numbers values = values_of(stored);
    std::ranges::replace_if(
        values, [](double value) { return std::isnan(value); }, 0);
    CHECK(stored.array.shape == formats::Shape{4, 3});
    CHECK(values == Numbers{0, 0, 0, 0, 7, 0, 1, 2, 3, 0, 0, 0});
  }
}

TEST_CASE("A list of points becomes the grid that it fills") {
  const std::string rows = "5,2,6\n5,0,5\n15,0,1\n15,2,2\n10,2,4\n10,0,3\n";
  const formats::StoredArray headed = model_of("x,Depth (m),vp\n" + rows);
  CHECK(headed.array.shape == formats::Shape{3, 2});
  CHECK(values_of(headed) == Numbers{5, 6, 3, 4, 1, 2});
  CHECK((headed.geometry.spacing == Numbers{5, 2} && headed.geometry.origin == Numbers{5, 0}));
  CHECK((headed.geometry.axes == Names{"x", "Depth (m)"} && headed.warnings.empty()));

  const formats::StoredArray turned =
      model_of("easting,elevation,v\n" + rows, {.axes = {"z", "x"}});
  CHECK(
      (values_of(turned) == Numbers{6, 4, 2, 5, 3, 1} && turned.geometry.origin == Numbers{-2, 5}));

  const formats::StoredArray bare = model_of(rows);
  CHECK((values_of(bare) == values_of(headed) && bare.warnings.size() == 1));
  CHECK(model_of(rows, {.shape = {6, 3}}).array.shape == formats::Shape{6, 3});
  CHECK(model_of("x y z vs vp\n0 0 0 1 9\n0 0 1 2 9\n").array.shape == formats::Shape{1, 1, 2});
  CHECK(model_of("lon,lat,v (m/s)\n" + rows).geometry.radius == 6371e3);
  CHECK_THAT(model_of("lon,y (km),v\n" + rows).spacing_doubt, ContainsSubstring("degrees"));
  CHECK(model_of("x,v\n0,1\n1,1\n5,1\n").geometry.coordinates.at(0) == Numbers{0, 1, 5});
  CHECK_THAT(model_of("x (km),z (km),v (m/s)\n" + rows).spacing_doubt,
             ContainsSubstring("in km, but its values are in m/s"));
}

TEST_CASE("What is no grid of speeds is refused as what it is") {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"x,z,v\n0,0,1\n0,1,1\n1,0,1\n",
            "list of 3 points, but its coordinates make a grid of 2 x 2"},
           {"x,z,v\n0,0,1\n0,1,1\n1,0,1\n1,0,2\n", "row 4 repeats"},
           {"x (km),v (m/s)\n0,1\n1,1\n5,1\n", "unevenly spaced, and"},
           {"name,x,z\nA,1,2\nB,3,4\n", "head it 'v'"},
           {"Depth [km];Vp;Vs\n0;4;2\n3;6;3\n", "table of layers"},
           {"thickness velocity\n10 400\n30 900\n", "table of layers"},
           {"0 5.8 3.4\n20 5.8 3.4\n20 6.5 3.8\n35 6.5 3.8\n", "table of layers"},
           {"z,a,b,c\n5,1,2,3\n6,1,2,3\n", "column 'z' holds coordinates"},
           {"0 9 9 9 9\n25 9 9 9 9\n50 9 9 9 9\n", "first column rises from 0"},
           {"0 25 50 75\n9 9 9 9\n9 9 9 9\n", "first row rises from 0"},
           {"0 0 25 50 75\n0 9 9 9 9\n5 9 9 9 9\n10 9 9 9 9\n", "rises from 0"}})
    CHECK_THROWS_WITH(model_of(text), ContainsSubstring(cause));
  CHECK_THAT(model_of("5 90 90\n10 90 90\n15 90 90\n20 90 90\n25 90 90\n").warnings.at(0),
             ContainsSubstring("looks like coordinates"));
  for (const char* speeds :
       {"0 1 2\n3 4 5\n6 7 8\n", "1500 1510\n2000 2100\n2500 2700\n", "0 1 1\n1 1 1\n1 0 1\n"})
    CHECK(model_of(speeds).warnings.empty());
}

TEST_CASE("An ESRI grid is read whole, with y rising") {
  for (const char* text : {"ncols 3\nnrows 2\nxllcorner 100\nyllcorner 50\ncellsize "
                           "4\nNODATA_value 99\n1 99 3\n4 5 6\n",
                           "\xEF\xBB\xBFNROWS 2\r\nNCOLS 3\r\nXLLCENTER 102\r\nYLLCENTER "
                           "52,0\r\nDX 4\r\nDY 4\r\n1 -9999\r\n3 4 5\r\n6"}) {
    const formats::StoredArray stored = model_of(text);
    Numbers values = values_of(stored);
    CHECK((stored.format == "esri" && stored.marks_missing &&
           std::isnan(std::exchange(values.at(4), 0))));
    CHECK((values == Numbers{4, 5, 6, 1, 0, 3} && stored.array.shape == formats::Shape{2, 3}));
    CHECK((stored.geometry.spacing == Numbers{4, 4} && stored.geometry.origin == Numbers{52, 102}));
  }
  const std::string start = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\n";
  CHECK_THROWS_WITH(model_of(start + "cellsize 1\n1 2 3\n"),
                    ContainsSubstring("need 2 numbers, but there are 3"));
  CHECK_THROWS_WITH(model_of(start + "1 2\n"), ContainsSubstring("no cellsize"));
  CHECK_THROWS_WITH(model_of(start + "cellsize 1\n1 *\n"), ContainsSubstring("line 6: '*'"));
}

}  // namespace
}  // namespace amarch::test
