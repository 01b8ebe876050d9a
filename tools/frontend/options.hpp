// The one table of options. The command line, the JSON report, Python's keywords and help,
// amarch-mpi's refusals and the survey journal's fingerprint are all made from it.
// docs/internals/architecture.md says how to add a row.
#pragma once

#include <amarch/internal/names.hpp>
#include <amarch/solve.hpp>

#include <nlohmann/json.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amarch {

namespace frontend {
enum class Precision { f64, f32 };
}  // namespace frontend

template <>
inline constexpr auto names<frontend::Precision> = std::array{"f64", "f32"};

}  // namespace amarch

namespace amarch::frontend {

/// A report, built once and then written as JSON or handed to Python.
using Tree = nlohmann::ordered_json;

/// All that the options set.
struct Settings {
  /// Every problem starts as a copy of this, which has no grid and no starts.
  Problem problem = {};
  SolveOptions options = {};
  Precision precision = Precision::f64;
  bool slowness = false;
  std::optional<double> nodata = {};
  std::int64_t upsample = 1;
  bool verify = false;
  std::optional<double> radius = {};
  /// The command line's words. Python takes arrays for these two.
  std::vector<std::string> coordinates = {};
  std::vector<std::string> anisotropy = {};
};

/// What an option can change.
enum class Effect {
  /// Only how the same results are reached.
  method,
  /// The results, but only under an inexact operator.
  inexact_results,
  /// The results, or what is reported with them.
  results,
  /// The array of speeds, which then stands for the option.
  model
};

/// Where an option is allowed, as a set of these.
struct In {
  static constexpr unsigned solve = 1U << 0U;
  static constexpr unsigned verify = 1U << 1U;
  static constexpr unsigned signed_distance = 1U << 2U;
  static constexpr unsigned convert = 1U << 3U;
  static constexpr unsigned info = 1U << 4U;
  static constexpr unsigned python_survey = 1U << 5U;
  static constexpr unsigned mpi_grid = 1U << 6U;
  static constexpr unsigned mpi_survey = 1U << 7U;
  static constexpr unsigned gradient = 1U << 8U;
  static constexpr unsigned batch = 1U << 9U;

  /// Every way to solve, and those of them in which one process holds the whole grid.
  static constexpr unsigned whole_grids = solve | python_survey | mpi_survey;
  static constexpr unsigned solves = whole_grids | mpi_grid;
  static constexpr unsigned problems = solves | verify;
  /// Those that offer only the default method.
  static constexpr unsigned marches = gradient | batch;
};

struct Option {
  /// As on the command line, without the dashes before it.
  std::string_view name;
  /// What its value looks like in the help. Empty for a flag, or for a choice among names.
  std::string_view form;
  /// The section of the help.
  std::string_view heading;
  std::string_view help;
  Effect effect;
  unsigned where;

  /// How the JSON's `options` shows it. `automatic` is as `value`, but with "auto" for the default.
  enum class Shown { value, automatic, no };
  Shown shown = Shown::value;
  /// A value, besides the default, that is taken even where the option is not allowed.
  std::string_view harmless = {};

  /// Whether the word "auto" may be given for the default.
  [[nodiscard]] bool takes_auto() const { return form.ends_with("|auto"); }
  /// As a Python keyword or a JSON key.
  [[nodiscard]] std::string key() const;
};

/// Calls `row(option, member)` for each option, in the order of the help.
// clang-format off
void for_each_option(auto& settings, const auto& row) {
  using enum Effect;
  using enum Option::Shown;
  auto& problem = settings.problem;
  auto& options = settings.options;
  auto& scheduling = options.scheduling;

  row({"nodata", "VALUE", "Input", "Nodes with this value, or nan, are obstacles",
       model, In::problems | In::convert | In::info | In::marches, no}, settings.nodata);
  row({"slowness", "", "Input", "The model holds 1/speed",
       model, In::problems | In::convert | In::marches, no}, settings.slowness);

  row({"max-time", "T", "Problem", "Stop the front here; later times are +inf",
       results, In::problems | In::batch}, problem.max_time);
  row({"until", "", "Problem", "Stop once the front has reached all the targets, or any one",
       results, In::whole_grids | In::verify, no}, problem.until);
  row({"snap", "D", "Problem", "Serve a source or receiver among obstacles from open nodes within D",
       results, In::problems | In::marches}, problem.snap);
  row({"periodic", "yes|no[,...]", "Problem", "Join the ends of all axes, or of the chosen ones",
       results, In::whole_grids | In::verify | In::signed_distance | In::marches}, problem.periodic);
  row({"upsample", "K", "Problem", "Repeat each node K times per axis; indices refer to the finer grid",
       model, In::problems}, settings.upsample);

  row({"coordinates", "FILE[,...]", "Geometry", "For each axis, its nodes' coordinates; one left empty takes the spacing",
       model, In::problems | In::marches, no}, settings.coordinates);
  row({"radius", "R", "Geometry", "The grid lies on a sphere; its axes are depth, latitude and longitude, in degrees",
       results, In::problems | In::marches, no}, settings.radius);
  row({"anisotropy", "F|FILE[,...]", "Geometry", "For each axis, a number or an array that multiplies the speed along it",
       model, In::problems | In::marches, no}, settings.anisotropy);

  row({"factored", "", "Scheme", "Remove the error that a point source causes",
       results, In::problems | In::marches}, options.factored);
  row({"order", "1|2", "Scheme", "The order of accuracy (default: 1)",
       results, In::problems | In::signed_distance | In::marches}, options.order);

  row({"verify", "", "Output", "Check that no further update changes a time",
       results, In::solves & ~In::python_survey, no}, settings.verify);
  row({"count-work", "", "Output", "Count good, empty and bad updates",
       results, In::solves & ~In::python_survey, no}, options.count_work);

  row({"precision", "", "Method", "The type of the times",
       results, In::solves | In::batch}, settings.precision);
  row({"schedule", "", "Method", "The order of updates",
       inexact_results, In::whole_grids}, options.schedule);
  row({"grain", "", "Method", "One work item (default: tile where the other options allow it)",
       method, In::whole_grids, value, "tile"}, options.grain);
  row({"operator", "", "Method", "How a node's time is computed",
       results, In::whole_grids | In::verify}, options.update_operator);
  row({"tracking", "", "Method", "Which new times are passed on",
       inexact_results, In::whole_grids}, options.tracking);
  row({"fim-epsilon", "E", "Method", "The tolerance of fim (default: 0)",
       inexact_results, In::whole_grids}, options.fim_epsilon);
  row({"tile", "N[,N[,N]]", "Method", "Nodes along each axis of a tile",
       method, In::solves | In::marches, automatic}, options.tile);
  row({"simd", "TARGET", "Method", "A vector target that this CPU can run (default: the best)",
       method, In::solves | In::marches, no}, options.simd);

  row({"threads", "N", "Scheduler", "Workers (default: up to AMARCH_THREADS, or the CPUs available)",
       method, In::problems | In::signed_distance | In::marches, no}, scheduling.threads);
  row({"scheduler", "", "Scheduler", "The work list of amm",
       method, In::solves}, scheduling.scheduler);
  row({"parameters", "NAME=VALUE[,...]", "Scheduler", "The scheduler's own, such as stickiness=4",
       method, In::solves, no}, scheduling.parameters);
  row({"bin-width", "T|auto", "Scheduler", "The range of times that share a bin (default: auto)",
       method, In::solves, automatic}, scheduling.bin_width);
  row({"chunk-size", "N", "Scheduler", "Items that travel together",
       method, In::solves, automatic}, scheduling.chunk_size);
  row({"bin-order", "", "Scheduler", "Which chunk of a bin runs first",
       method, In::solves}, scheduling.bin_order);
  row({"steal", "", "Scheduler", "Whose work a worker takes",
       method, In::solves}, scheduling.steal);
  row({"steal-amount", "N", "Scheduler", "Most chunks taken in one steal",
       method, In::solves}, scheduling.steal_amount);
  row({"drift", "BINS", "Scheduler", "How far a worker may run ahead (default: any)",
       method, In::solves}, scheduling.drift);
  row({"pin", "", "Scheduler", "Bind each worker to a CPU",
       method, In::solves}, scheduling.pin);
  row({"topology", "SYNTHETIC|FILE.xml", "Scheduler", "Order victims by this hwloc topology, not the machine's",
       method, In::solves}, scheduling.topology);
  row({"simulate", "", "Scheduler", "Play all workers on one thread, in virtual time",
       method, In::solve | In::python_survey}, scheduling.simulate);
  row({"costs", "NAME=NS[,...]", "Scheduler", "What a simulation charges: line, remote, item, batch, lock",
       method, In::solve | In::python_survey, no}, scheduling.costs);
  row({"rank-error", "", "Scheduler", "Measure how far the order strays from the exact one",
       method, In::solve, no}, scheduling.rank_error);
  row({"trace", "FILE.json", "Scheduler", "Write each worker's batches, for Perfetto",
       method, In::solve, no}, scheduling.trace);
}
// clang-format on

/// A row of the table, with what some settings have for it.
struct OptionValue {
  Option option;
  Tree value;
  bool is_default;
  /// The option's form and help, completed by the names to choose from and the default one.
  std::string form;
  std::string help;
};

std::vector<OptionValue> values_of(const Settings& settings);

/// As the command line spells it.
std::string text_of(const Tree& value);

/// The JSON's `options`. `grain` is the one that ran.
Tree options_tree(Settings settings, Grain grain, bool warped);

/// Names the policies that are set in vain; empty if there are none. Throws
/// `std::invalid_argument` for an unknown scheduler or a bad parameter.
std::string scheduler_warning(const Settings& settings);

/// Throws `std::invalid_argument` for an option that is set but not allowed in `place`. The message
/// ends with `words`, such as "across ranks".
void refuse_options_outside(const Settings& settings, unsigned place, std::string_view words);

}  // namespace amarch::frontend
