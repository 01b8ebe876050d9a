// Lines are "c COMMENT", one "p sp VERTICES ARCS", and "a FROM TO LENGTH".
#include <algorithm>
#include <charconv>
#include <fstream>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "graphs/graph.hpp"

namespace amarch::graphs {
namespace {

class Line {
 public:
  Line(std::string_view text, std::size_t number) : rest_(text), number_(number) {
    constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
    if (rest_.starts_with(utf8_mark)) rest_.remove_prefix(utf8_mark.size());
    if (rest_.find('\0') != std::string_view::npos) {
      fail("this is not plain text; unpack the file, or save it as UTF-8");
    }
  }

  std::string_view word() {
    constexpr std::string_view spaces = " \t\r\x1A";
    rest_.remove_prefix(std::min(rest_.find_first_not_of(spaces), rest_.size()));
    const std::string_view taken = rest_.substr(0, rest_.find_first_of(spaces));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::uint32_t number(const char* what, std::uint32_t low, std::uint32_t high) {
    const std::string_view text = word();
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < low || value > high) {
      fail(std::string(what) + " must be a whole number from " + std::to_string(low) + " to " +
           std::to_string(high) + ", not '" + std::string(text.substr(0, 20)) + "'");
    }
    return value;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error("line " + std::to_string(number_) + ": " + cause);
  }

 private:
  std::string_view rest_;
  std::size_t number_;
};

}  // namespace

Graph read_dimacs(std::istream& input) {
  constexpr std::uint32_t most = std::numeric_limits<std::uint32_t>::max() - 1;
  Vertex vertices = 0;
  std::size_t arcs = 0;
  std::vector<Graph::Link> links;
  std::string text;
  for (std::size_t number = 1; std::getline(input, text); ++number) {
    Line line(text, number);
    const std::string_view kind = line.word();
    if (kind.empty() || kind.starts_with('c')) continue;
    if (vertices == 0) {
      if (kind != "p" || line.word() != "sp") line.fail("expected 'p sp VERTICES ARCS'");
      vertices = line.number("the vertex count", 1, most);
      arcs = line.number("the arc count", 0, most);
    } else {
      if (kind != "a") line.fail("expected 'a FROM TO LENGTH'");
      const Vertex from = line.number("a vertex", 1, vertices) - 1;
      const Vertex to = line.number("a vertex", 1, vertices) - 1;
      links.push_back({from, {to, line.number("a length", 0, most)}});
    }
    if (!line.word().empty()) line.fail("there is more after the last number");
  }
  if (vertices == 0) throw std::runtime_error("there is no line 'p sp VERTICES ARCS'");
  if (links.size() != arcs) {
    throw std::runtime_error("the header promises " + std::to_string(arcs) +
                             " arcs, but there are " + std::to_string(links.size()));
  }
  return {vertices, links};
}

void write_dimacs(const Graph& graph, std::ostream& output) {
  output << "p sp " << graph.size() << ' ' << graph.arc_count() << '\n';
  for (Vertex from = 0; from < graph.size(); ++from)
    for (const Arc& arc : graph.arcs_from(from))
      output << "a " << from + 1 << ' ' << arc.to + 1 << ' ' << arc.length << '\n';
  if (!output.flush()) throw std::runtime_error("cannot write the graph");
}

Graph read_dimacs_file(const std::string& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error(path + ": cannot be opened");
  try {
    return read_dimacs(file);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(path + ": " + error.what());
  }
}

}  // namespace amarch::graphs
