#include "graphs/arguments.hpp"

#include <getopt.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <functional>
#include <stdexcept>
#include <string_view>

#include "graphs/generators.hpp"

namespace amarch::graphs {
namespace {

constexpr const char* usage = R"(usage: shortest_paths [OPTION]... [GRAPH]

Finds shortest paths under each scheduler, and checks them against Dijkstra's algorithm.
GRAPH is a DIMACS .gr file, road:SIDE, kronecker:SCALE or uniform:SCALE (default: road:1000).

  --source V        The vertex to start from, counted from 1 (default: 1)
  --scheduler NAME  Run only those named. `baseline` is bulk-synchronous delta-stepping, and needs
                    a --bin-width that is a power of two
  --repeats N       Runs of each, taken in turns; the median is shown
  --write FILE      Only write the graph, as a DIMACS file
  --line-cost       Only measure this machine's value for --costs line=NS, and print it
  --json            Print a line of JSON for each scheduler
  --threads N, --bin-width W, --chunk-size N, --bin-order fifo|lifo, --steal numa|random|none,
  --steal-amount N, --drift BINS, --parameters NAME=VALUE,..., --pin, --topology SYNTHETIC,
  --simulate, --costs NAME=NS,..., --rank-error, --trace FILE.json
                    As for `amarch solve`
)";

template <class Number>
Number number_in(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end())
    throw std::invalid_argument("'" + std::string(text) + "' is not a number that fits there");
  return value;
}

/// `names` are in the order of the values.
template <class Enum>
Enum choice_in(std::string_view text, std::initializer_list<std::string_view> names) {
  const auto* const found = std::ranges::find(names, text);
  if (found == names.end())
    throw std::invalid_argument("'" + std::string(text) + "' is not a choice (see --help)");
  return static_cast<Enum>(found - names.begin());
}

std::map<std::string, double> named_numbers_in(std::string_view text) {
  std::map<std::string, double> numbers;
  while (!text.empty()) {
    const std::string_view pair = text.substr(0, text.find(','));
    const std::size_t equals = pair.find('=');
    numbers[std::string(pair.substr(0, equals))] = number_in<double>(pair.substr(equals + 1));
    text.remove_prefix(std::min(pair.size() + 1, text.size()));
  }
  return numbers;
}

struct Option {
  const char* name;
  std::function<void(std::string_view)> set;
  int value = required_argument;
};

template <class Number>
Option number_option(const char* name, Number& number) {
  return {name, [&number](std::string_view text) { number = number_in<Number>(text); }};
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, char** argv) {
  Arguments arguments;
  SchedulerOptions& options = arguments.options;
  bool help = false;
  const std::vector<Option> known = {
      number_option("source", arguments.source),
      number_option("repeats", arguments.repeats),
      number_option("threads", options.threads),
      number_option("bin-width", options.bin_width),
      number_option("chunk-size", options.chunk_size),
      number_option("steal-amount", options.steal_amount),
      {"scheduler", [&](auto text) { arguments.schedulers.emplace_back(text); }},
      {"bin-order",
       [&](auto text) {
         options.bin_order = choice_in<BinOrder>(text, {"fifo", "lifo"});
       }},
      {"steal",
       [&](auto text) {
         options.steal = choice_in<Steal>(text, {"numa", "random", "none"});
       }},
      {"drift", [&](auto text) { options.drift = number_in<unsigned>(text); }},
      {"parameters", [&](auto text) { options.parameters = named_numbers_in(text); }},
      {"costs", [&](auto text) { options.costs = named_numbers_in(text); }},
      {"topology", [&](auto text) { options.topology = text; }},
      {"trace", [&](auto text) { options.trace = text; }},
      {"simulate", [&](auto) { options.simulate = true; }, no_argument},
      {"rank-error", [&](auto) { options.rank_error = true; }, no_argument},
      {"line-cost", [&](auto) { arguments.line_cost = true; }, no_argument},
      {"write", [&](auto text) { arguments.write = text; }},
      {"json", [&](auto) { arguments.json = true; }, no_argument},
      {"pin", [&](auto) { options.pin = true; }, no_argument},
      {"help", [&](auto) { help = true; }, no_argument}};
  std::vector<option> table(known.size() + 1);
  for (std::size_t row = 0; row < known.size(); ++row)
    table[row] = {known[row].name, known[row].value, nullptr, 0};

  // NOLINTNEXTLINE(concurrency-mt-unsafe): no thread has started
  for (int row = 0, status = 0; (status = getopt_long(argc, argv, "", table.data(), &row)) != -1;) {
    if (status != 0) throw std::invalid_argument("see --help");
    known[static_cast<std::size_t>(row)].set(optarg != nullptr ? optarg : "");
  }
  if (help) {
    std::fputs(usage, stdout);
    return std::nullopt;
  }
  if (argc - optind > 1) throw std::invalid_argument("give at most one graph");
  if (arguments.repeats == 0) throw std::invalid_argument("--repeats must be at least 1");
  if (optind < argc) arguments.graph = argv[optind];
  if (options.threads == 0) options.threads = default_threads();
  if (arguments.schedulers.empty()) arguments.schedulers = scheduler_names();
  if (!options.trace.empty() && arguments.schedulers.size() != 1)
    throw std::invalid_argument("--trace needs one --scheduler");
  if (options.simulate && std::ranges::count(arguments.schedulers, baseline_name) != 0)
    throw std::invalid_argument("the baseline cannot be simulated");
  return arguments;
}

Graph load_graph(const std::string& name) {
  const auto size_up_to = [&name](unsigned most) {
    const auto size = number_in<unsigned>(std::string_view(name).substr(name.find(':') + 1));
    if (size < 1 || size > most)
      throw std::invalid_argument(name + ": the size must be from 1 to " + std::to_string(most));
    return size;
  };
  // Beyond these, there could be 2^32 arcs.
  if (name.starts_with("road:")) return road_like(size_up_to(32000), 1);
  if (name.starts_with("kronecker:")) return kronecker(size_up_to(26), 1);
  if (name.starts_with("uniform:")) return uniform(size_up_to(26), 1);
  return read_dimacs_file(name);
}

}  // namespace amarch::graphs
