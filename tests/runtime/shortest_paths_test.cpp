#include <algorithm>
#include <bit>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "graphs/generators.hpp"
#include "graphs/trial.hpp"
#include "support/catch.hpp"

namespace amarch::graphs {
namespace {

Graph parse(const std::string& text) {
  std::istringstream input(text);
  return read_dimacs(input);
}

void check_every_scheduler(const Graph& graph, Vertex source) {
  Trials trials(graph, source);
  for (const unsigned threads : {1, 2, 8}) {
    for (const std::string& scheduler : scheduler_names()) {
      CAPTURE(scheduler, threads);
      CHECK(trials.scheduled({.threads = threads, .scheduler = scheduler, .chunk_size = 8}).right);
      CHECK(trials.scheduled({.threads = threads, .scheduler = scheduler}).right);
    }
    for (const Distance part : {16, 1}) {
      const auto width = static_cast<double>(std::bit_ceil(graph.longest_arc() / part));
      CHECK(trials.baseline({.threads = threads, .bin_width = width}).right);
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

TEST_CASE("A graph that is written has the same distances when it is read") {
  const graphs::Graph graph = graphs::kronecker(8, 1);
  std::stringstream file;
  graphs::write_dimacs(graph, file);
  CHECK(graphs::dijkstra(graphs::read_dimacs(file), 0) == graphs::dijkstra(graph, 0));
}

TEST_CASE("Shortest paths on Rome's roads equal Dijkstra's", "[.][data]") {
  const char* folder = std::getenv("AMARCH_DATA_DIR");
  const auto path =
      std::filesystem::path(AMARCH_ROOT) / (folder != nullptr ? folder : "data") / "rome99.gr";
  // ctest takes these words for a skip.
  if (!std::filesystem::exists(path)) FAIL("SKIPPED: rome99.gr is not in AMARCH_DATA_DIR");
  const Graph rome = read_dimacs_file(path);
  CHECK(rome.size() == 3353);
  check_every_scheduler(rome, GENERATE(0, 1700));
}

TEST_CASE("Distances beyond 32 bits, and dead ends of one-way streets, come out right") {
  check_every_scheduler(parse("p sp 4 3\na 1 2 4000000000\na 2 3 4000000000\na 3 4 1"), 0);
  // Vertex 3 has one way out, but two ways in.
  const Graph graph = parse("p sp 5 6\na 1 2 9\na 2 3 1\na 1 3 1\na 3 2 1\na 2 4 1\na 4 2 1");
  CHECK((graph.is_dead_end(3) && graph.is_dead_end(4) && !graph.is_dead_end(2)));
  check_every_scheduler(graph, GENERATE(0, 3));
}

TEST_CASE("A Kronecker graph has hubs, and a uniform one has none") {
  const auto check = [](const Graph& graph) {
    CHECK((graph.size() == 1024 && graph.arc_count() == 32768 && graph.longest_arc() == 255));
    CHECK(std::ranges::count(dijkstra(graph, 0), unreached) < 256);
    check_every_scheduler(graph, 0);
    std::size_t most = 0;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
      most = std::max(most, graph.arcs_from(vertex).size());
    return most;
  };
  // The first row and column each draw 0.76^10 of the 16384 edges.
  CHECK(check(kronecker(10, 1)) == Approx(2106).epsilon(0.1));
  CHECK(check(uniform(10, 1)) < 64);
}

TEST_CASE("The automatic width wastes little work, whatever the chunk size", "[one thread]") {
  for (const Graph& graph :
       {road_like(60, 1), road_like(300, 1), kronecker(14, 1), uniform(14, 1)}) {
    Trials trials(graph, 0);
    REQUIRE(trials.scheduled({.threads = 1, .scheduler = "strict"}).work == 1);
    REQUIRE(trials.scheduled({.threads = 1, .scheduler = "fifo"}).work > 1.5);
    for (const std::size_t chunk_size : {1, 16, 256, 4096}) {
      CAPTURE(graph.size(), graph.arc_count(), chunk_size);
      CHECK(trials.scheduled({.threads = 1, .chunk_size = chunk_size}).work < 1.15);
    }
  }
}

}  // namespace
}  // namespace amarch::graphs
