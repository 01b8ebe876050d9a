#include "graphs/shortest_paths.hpp"

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace amarch::graphs {
namespace {

Graph parse(const std::string& text) {
  std::istringstream input(text);
  return read_dimacs(input);
}

void check_every_scheduler(const Graph& graph, Vertex source) {
  const std::vector<Distance> expected = dijkstra(graph, source);
  for (const std::string& scheduler : scheduler_names()) {
    for (const unsigned threads : {1, 2, 8}) {
      std::vector<Distance> distance;
      shortest_paths(graph, source, distance,
                     {.threads = threads, .scheduler = scheduler, .chunk_size = 8});
      CAPTURE(scheduler, threads);
      CHECK((distance == expected));
    }
  }
}

TEST_CASE("A small DIMACS graph gives the distances found by hand") {
  const Graph graph = parse(
      "\xEF\xBB\xBF"
      "c a comment\r\n\r\np sp 5 5\r\na 1 2 7\na 1 3 2\n a\t3 2 0 \na 2 4 1\na 5 1 1");
  CHECK(dijkstra(graph, 0) == std::vector<Distance>{0, 2, 2, 3, unreached});
  check_every_scheduler(graph, 0);
}

TEST_CASE("A bad DIMACS file is refused with the line and the cause") {
  CHECK_THROWS_WITH(parse(""), ContainsSubstring("no line 'p sp"));
  CHECK_THROWS_WITH(parse("a 1 2 3"), StartsWith("line 1: expected 'p sp"));
  CHECK_THROWS_WITH(parse("p sp 2 1\na 1 3 1"), StartsWith("line 2: a vertex"));
  CHECK_THROWS_WITH(parse("p sp 2 1\na 1 2 -1"), StartsWith("line 2: a length"));
  CHECK_THROWS_WITH(parse("p sp 2 1\na 1 2 1.5"), ContainsSubstring("'1.5'"));
  CHECK_THROWS_WITH(parse("p sp 2 1\na 1 2 1 500"), StartsWith("line 2: there is more"));
  CHECK_THROWS_WITH(parse("p sp 2 2\na 1 2 1"), ContainsSubstring("promises 2 arcs"));
  CHECK_THROWS_WITH(parse({"\xFF\xFEp\0", 4}), ContainsSubstring("not plain text"));
}

TEST_CASE("Shortest paths on generated roads equal Dijkstra's") {
  const Vertex side = GENERATE(1, 30, 150);
  check_every_scheduler(road_like(side, side), 0);
}

TEST_CASE("Shortest paths on Rome's roads equal Dijkstra's") {
  const char* folder = std::getenv("AMARCH_DATA_DIR");
  const auto path =
      std::filesystem::path(AMARCH_ROOT) / (folder != nullptr ? folder : "data") / "rome99.gr";
  if (!std::filesystem::exists(path)) {
    WARN("skipped: rome99.gr is not in AMARCH_DATA_DIR");
    return;
  }
  const Graph rome = read_dimacs_file(path);
  CHECK(rome.size() == 3353);
  check_every_scheduler(rome, GENERATE(0, 1700));
}

}  // namespace
}  // namespace amarch::graphs
