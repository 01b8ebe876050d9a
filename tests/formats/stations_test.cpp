#include <amarch/formats/stations.hpp>

#include <algorithm>
#include <regex>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/random.hpp"

namespace amarch::test {
namespace {

using formats::Role;
using formats::Stations;
using Texts = std::vector<std::string>;
using Positions = std::vector<Position>;
using Cases = std::vector<std::pair<std::string, std::string>>;

const formats::StationOptions in_order = {Role::source, 2};
const formats::StationOptions z_and_x = {Role::source, 2, {"z", "x"}};

Stations stations_of(const std::string& text, const formats::StationOptions& options = in_order) {
  const Folder folder;
  folder.write("table.csv", text);
  return formats::read_stations(folder.path / "table.csv", options);
}

std::string warnings_of(const Stations& stations) {
  std::string all;
  for (const std::string& warning : stations.warnings)
    all += warning.substr(warning.find("table.csv")) + '\n';
  return all;
}

TEST_CASE("Stations keep their names") {
  for (const char* text :
       {"St Jos\u00E9,10,20.5\nB2,30,40\n",
        "Survey of May, 2024\nname,x,z\nSt Jos\xE9,10,20.5\nB2,30,40\n",
        "St Jos\u00E9 10 20.5\nB2 30 40\n", "x\tz\tsite\n10\t20,5\t\"St Jos\u00E9\"\n30\t40\tB2\n",
        " St Jos\u00E9 ;10;20,5;on rock\nB2;30;40;on sand\n",
        "St Jos\u00E9,10,20.5,on rock\nB2,30,40\n",
        ",name,x,z\n0,St Jos\u00E9,10,20.5\n1,B2,30,40\n",
        "Unnamed: 0,where,x,z\n0,St Jos\u00E9,10,20.5\n1,B2,30,40\n",
        "network station x z\nIV St Jos\u00E9 10 20.5\nIV B2 30 40\n",
        "Station name  x (m)  z (m)  comment\nSt Jos\u00E9 10 20.5 very noisy\nB2 30 40\n",
        "#Network|Station|X|Z|SiteName\nIV|St Jos\u00E9|10|20.5|Here, there\nIV|B2|30|40|\n",
        "| name | x | z |\n|---|---|---|\n| St Jos\u00E9 | 10 | 20.5 |\n| B2 | 30 | 40 |\n",
        "2 # stations\n% columns: x z name\n10 20.5 St Jos\u00E9\n30 40 B2\n",
        "name,gain,x,z\nSt Jos\u00E9,,10,20.5\nB2,1.5,30,40\n",
        "x z\n\"St Jos\u00E9\" 10 20.5\n\"B2\" 30 40\n"}) {
    CAPTURE(text);
    const Stations table = stations_of(text);
    CHECK(table.names == Texts{"St Jos\u00E9", "B2"});
    CHECK(table.positions == Positions{{10, 20.5}, {30, 40}});
    CHECK(table.start_times == std::vector<double>{0, 0});
  }
}

TEST_CASE("A heading makes names of numbers") {
  const Stations table = stations_of("# note\nStation ID,x,z\n007,1,2\n\nA,3,4\n12,5,6\n");
  CHECK(table.names == Texts{"007", "A", "12"});
  CHECK(table.headings == Texts{"x", "z"});
  CHECK(table.lines == std::vector<std::size_t>{3, 5, 6});
  CHECK(stations_of("x,z,sta\n1,2,101\n").names == Texts{"101"});
  CHECK_THROWS_WITH(stations_of("A,3,4\n12,5,6\n"), ContainsSubstring("head it 'name'"));
  CHECK_THROWS_WITH(stations_of("A 3\nB 5 6\n"), ContainsSubstring("line 1 has 2 cells"));
}

TEST_CASE("Named axes are matched by heading") {
  for (const char* text :
       {"z,x\n5,70\n", "X,Z\n70,5\n", "Easting (m),Depth [m]\n70,5\n", "x_m;ELEVATION/m\n70;-5\n",
        "# x z\n70 5\n", "x,z\n70 5\n", "axis1,axis0\n70,5\n", "x,z\nm,m\n70,5\n",
        "SourceX,SourceDepth\n70,5\n"}) {
    CAPTURE(text);
    const Stations table = stations_of(text, z_and_x);
    CHECK(table.positions == Positions{{5, 70}});
    CHECK(warnings_of(table).empty());
  }
  CHECK(stations_of("x,depth\n70,5\n", {Role::source, 2, {"elevation", "x"}}).positions ==
        Positions{{-5, 70}});
  CHECK(stations_of("col,row\n70,5\n", {Role::source, 2, {"Row", "Col"}}).positions ==
        Positions{{5, 70}});
  CHECK(stations_of("z,x,y\n3,1,2\n", {Role::source, 3, {"inline", "crossline", "z"}}).positions ==
        Positions{{1, 2, 3}});
  // A file's own names for its axes do not refuse a table that was read before it had any.
  CHECK(stations_of("y,x\n1,2\n", {Role::source, 2, {"x", "z"}, true}).positions ==
        Positions{{1, 2}});
}

TEST_CASE("Start times are taken from their column, wherever it is") {
  for (const char* text : {"name,time,z,x\nA,2.5,1,2\n", "z x Start time\n1 2 2.5\n",
                           "z;origin_time (s);x\n1;2,5;2\n"}) {
    const Stations table = stations_of(text);
    CHECK((table.start_times == std::vector{2.5} && table.positions == Positions{{1, 2}}));
  }
  const std::string clock = "z,x,time\n1,2,10:00:01\n";
  CHECK(stations_of(clock, {}).start_times.empty());
  CHECK_THAT(warnings_of(stations_of(clock, {Role::receiver, 2})),
             ContainsSubstring("column 'time' is not used"));
}

TEST_CASE("A table that could be misread is refused") {
  for (const auto& [text, cause] :
       Cases{{"sta,x\n101,5\n", "has 1 coordinates ('x'), but the grid has 2 axes"},
             {"name,time,x\nA,2,5\n", "has 1 coordinates"},
             {"x,y\n1,2\n", "no column is headed as axis 0, 'z'"},
             {"x,elevation,depth\n1,2,3\n", "could each be axis 0"},
             {"z,x,time\n1,2,00:00:04\n",
              "line 2: '00:00:04' in column 3 is not a number; a start time"},
             {"A,1,2,2024-05-01T10:00:04\n", "a start time is a plain number"},
             {"z,x,time\n1,2,\n3,4,5\n", "line 2: column 3 is empty"},
             {"z,x,t0,delay\n1,2,3,4\n", "could each be the start times"},
             {"name,z,x\nA,,\nB,1,2\n", "line 2: column 2 is empty"},
             {"name,z,x\nA,,\n7,1,2\n", "line 2: column 2 is empty"},
             {"name z x\nA - -\nB 1 2\n", "line 2: '-'"},
             {"A,?,?\nB,1,2\n", "line 1: '?'"},
             {"A ***** *****\nB 1 2\n", "line 1"},
             {"name,z,x\nA,NA,NA\nB,1,2\n", "line 2: 'NA'"},
             {"name,z,x\nA,1,5,2,5\nB,1,2\n", "line 2 has 5 cells, but the header on line 1 has 3"},
             {"3\nA 1 2\nB 3 4\n", "nor the count of the 2 rows"},
             {"PK\x03\x04", "save the table as CSV"}})
    CHECK_THROWS_WITH(stations_of(text, z_and_x), ContainsSubstring(cause));
  CHECK_THROWS_WITH(stations_of("x,y,z\n1,2,3\n"), ContainsSubstring("--axes"));
  CHECK_THROWS_WITH(stations_of("z (m),x (m)\n1,2\n", {Role::source, 2, {}, false, "km"}),
                    ContainsSubstring("in m, but the model's axes are in km"));
}

TEST_CASE("What is left out or taken on trust gets a warning") {
  for (const auto& [text, warning] :
       Cases{{"x,z\n1,2\n", "'x' as axis 0, 'z' as axis 1; --axes"},
             {"lon,lat\n1,2\n", "the degrees in 'lon', 'lat'"},
             {"x (km),z (m)\n1,2\n", "no unit is converted"},
             {"x,z,time (ms)\n1,2,3\n", "not converted from ms"},
             {"x,z,gain,sensor\n1,2,3,40\n", "columns 'gain', 'sensor' are not used"},
             {"A,1,2,rock\n", "column 4 is not used"},
             {"name,z,x\n#1,0,1\n#2,0,2\nB,0,3\n", "lines 2, 3 skipped as comments"},
             {"A,,\nB,1,2\n", "line 1 is skipped"},
             {"1,2\n,\n3,4\n", "line 2 left out"},
             {"name z x\nA\nB 1 2\n", "line 2 is skipped"},
             {"z x gain\n1 2 3\n1 2\n", "missing from line 3"}}) {
    CAPTURE(text);
    CHECK_THAT(warnings_of(stations_of(text)), ContainsSubstring(warning));
  }
  CHECK(
      warnings_of(stations_of("Laid out in early May\n# by hand\n# 1 2\nA 1 2 # rock\n")).empty());
}

TEST_CASE("Two tables may not contradict each other") {
  const auto check = [](const std::string& first, const std::string& second,
                        const formats::StationOptions& options) {
    formats::require_same_axes(stations_of(first + "\n1,2\n", options),
                               stations_of(second + "\n1,2\n", options));
  };
  for (const auto& [first, second] :
       Cases{{"x,z", "z,x"}, {"x,depth", "Z,easting"}, {"x,depth", "x,elevation"}}) {
    CHECK_THROWS_WITH(check(first, second, in_order), ContainsSubstring("--axes"));
    CHECK_NOTHROW(check(first, second, z_and_x));
  }
  CHECK_THROWS_WITH(check("x (m),z (m)", "x (km),z (km)", z_and_x),
                    ContainsSubstring("no unit is converted"));
  CHECK_NOTHROW(check("x,z", "easting,depth", in_order));
}

TEST_CASE("A name in a CSV file stays text, and reads back as itself") {
  CHECK(formats::csv_text("St Mary") == "St Mary");
  CHECK(formats::csv_text("12") == "12");
  CHECK(formats::csv_text("=1+1") == "\"'=1+1\"");
  CHECK(formats::csv_text(" @x") == "\"' @x\"");
  CHECK(formats::csv_text("-2") == "\"'-2\"");
  for (const std::string name : {"007", "1E5", "MAR1", "1-2", "NA", "TRUE"})
    CHECK(formats::csv_text(name) == '"' + name + '"');
  for (const std::string name :
       {"a,b", "say \"hi\"", "#7", "a;b", "a|b", "-AB", "'-AB", "'t Zand", "007", "NA", "1,5", "-"})
    CHECK(stations_of("receiver,axis0,axis1\n" + formats::csv_text(name) + ",1,2\n").names ==
          Texts{name});
}

/// A table in one of the many ways that people write them, often with a flaw.
struct DrawnTable {
  explicit DrawnTable(Random& random) {
    const std::string delimiter = random.one_of({",", ";", "\t", "|", " ", ", "});
    headings = {random.one_of({"name", "Station", "sta", "id"}),
                random.one_of({"z", "Depth", "z(m)"}), random.one_of({"x", "EASTING", "x[m]"})};
    for (const char* extra : {"gain", "network", "sensor", "time"})
      if (random.chance(0.25)) headings.emplace_back(extra);
    for (std::size_t last = headings.size(); last > 1; --last)
      std::swap(headings[last - 1],
                headings[random.between(0, static_cast<std::int64_t>(last) - 1)]);
    const auto add = [&](const std::string& start, const Texts& cells) {
      text += start;
      for (const std::string& cell : cells) text += (&cell == cells.data() ? "" : delimiter) + cell;
      text += '\n';
    };

    const std::int64_t count = random.between(1, 4);
    if (random.chance(0.3)) add("Survey of the north field", {});
    if (random.chance(0.2)) add(std::to_string(count), {});
    add(random.one_of({"", "", "#", "# "}), headings);
    for (std::int64_t number = 0; number < count; ++number) {
      Row& row = rows.emplace_back(
          Row{static_cast<std::size_t>(std::ranges::count(text, '\n')) + 1,
              random.one_of({"S", "S", "00", "#", "N-"}) + std::to_string(number + 1)});
      const std::string flaw = random.chance(0.1)
                                   ? random.one_of({"", "-", "****", "null", "NaN", "n/a", "soon"})
                                   : "sound";
      Texts cells;
      for (const std::string& heading : headings)
        cells.push_back(draw_cell(random, heading, flaw, row));
      is_flawed |= flaw != "sound" || row.name.starts_with('#');
      add("", cells);
    }
  }

  struct Row {
    std::size_t line;
    std::string name;
    Position at = {};
    double time = 0;
  };

  static std::string draw_cell(Random& random, const std::string& heading, const std::string& flaw,
                               Row& row) {
    if (heading == "network") return "IV";
    if (heading == "sensor") return random.one_of({"STS2", "40"});
    const bool is_z = heading[0] == 'z' || heading[0] == 'D';
    const bool is_x = heading[0] == 'x' || heading[0] == 'E';
    if (!is_z && !is_x && heading != "time" && heading != "gain") return row.name;
    const std::int64_t value = random.between(1, 900);
    if (heading != "gain")
      (is_z ? row.at[0] : is_x ? row.at[1] : row.time) = static_cast<double>(value);
    return flaw != "sound" && random.chance(0.8) ? flaw : std::to_string(value);
  }

  std::string text;
  Texts headings;
  std::vector<Row> rows;
  bool is_flawed = false;
};

TEST_CASE("No drawn table loses a row or a column without a message") {
  int whole = 0;
  for (std::uint64_t seed = 0; seed < 3000; ++seed) {
    Random random(seed);
    const DrawnTable table(random);
    CAPTURE(seed, table.text);
    Stations found;
    try {
      found = stations_of(table.text, z_and_x);
    } catch (const formats::FileError&) {
      REQUIRE(table.is_flawed);
      continue;
    }
    const std::string warnings = warnings_of(found);
    CAPTURE(warnings);
    for (const DrawnTable::Row& row : table.rows) {
      const auto place =
          static_cast<std::size_t>(std::ranges::find(found.lines, row.line) - found.lines.begin());
      const bool is_right = place < found.lines.size() && found.names[place] == row.name &&
                            found.positions[place] == row.at &&
                            found.start_times[place] == row.time;
      const std::regex names_line("lines? ([0-9]+, )*" + std::to_string(row.line) + "\\b");
      REQUIRE((is_right || (table.is_flawed && std::regex_search(warnings, names_line))));
    }
    for (const std::string& heading : table.headings)
      if (!table.is_flawed && (heading == "gain" || heading == "network" || heading == "sensor"))
        REQUIRE_THAT(warnings, ContainsSubstring(heading));
    whole += table.is_flawed ? 0 : 1;
  }
  CHECK(whole > 1000);
}

}  // namespace
}  // namespace amarch::test
