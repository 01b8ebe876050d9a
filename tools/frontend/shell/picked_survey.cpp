#include "frontend/shell/picked_survey.hpp"

#include <amarch/formats/picks.hpp>
#include <amarch/internal/shot_misfit.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <tuple>

#include "frontend/shell/checksum.hpp"
#include "frontend/shell/named_pairs.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

void lay_out_picks(const std::filesystem::path& path, PickedSurvey& all) {
  const formats::PickTable table = formats::read_picks(path);
  const std::vector<Pair> pairs = pairs_in(table, path, all.sources, all.receivers);
  if (table.says_travel_time && std::ranges::max(all.sources.start_times) > 0)
    warn(path.string() +
         ": its travel times are taken to include the sources' start times; if they do not, take "
         "the start times out of the table of sources");
  // Sorted, so that the order of the table changes no bit.
  std::vector<std::size_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) {
    return std::tuple(pairs[row].source, pairs[row].receiver, row);
  });
  std::vector<Pair>& picked = all.survey.pairs;
  for (const std::size_t row : order) {
    const formats::Pick& pick = table.rows[row];
    if (!std::isfinite(pick.time)) continue;
    if (!picked.empty() && picked.back().source == pairs[row].source &&
        picked.back().receiver == pairs[row].receiver)
      throw formats::FileError(
          path, fmt::format("line {}: source '{}' and receiver '{}' have a pick already", pick.line,
                            pick.source, pick.receiver));
    picked.push_back(pairs[row]);
    all.times.push_back(pick.time);
    all.weights.push_back(pick.weight);
  }
  if (std::ranges::none_of(all.weights, [](double weight) { return weight > 0; }))
    throw formats::FileError(path, "has no pick with a time and a weight above 0");
}

}  // namespace

PickedSurvey::PickedSurvey(const GradientCommand& given, bool silent,
                           const formats::Sharing& sharing)
    : command(given.survey),
      files({command.output},
            {command.problem.model.path, command.sources, command.receivers, given.picks},
            silent || command.reporting.quiet) {
  for (const auto& words : {command.settings.coordinates, command.settings.anisotropy})
    for (const std::string& word : words) files.add_input(word);
  if (!silent) formats::check_array_writable(command.output);
  if (formats::descriptor_named_by(command.output) == 1 && command.reporting.json)
    throw std::invalid_argument("-o writes to standard output, which --json would then spoil");
  const SolveOptions& options = command.settings.options;
  loaded = load_problem(files, command.problem, command.settings,
                        static_cast<double>(misfit_bytes_per_node(options)), sharing);
  const Problem& model = loaded.problem;
  formats::check_grid_storable(command.output, model.shape, loaded.grid.geometry);
  sources = read_stations(files, command.sources, Role::source, model, loaded.tables);
  receivers = read_stations(files, command.receivers, Role::receiver, model, loaded.tables);
  survey = survey_of(command, model, sources, receivers);
  snapping = review_snapping(command, model, sources, receivers);
  lay_out_picks(given.picks, *this);
  check_misfit(model, survey, picks(), options);
}

void conclude(const PickedSurvey& inputs, const Misfit& misfit, double seconds, int ranks) {
  const SolveCommand& command = inputs.command;
  const Problem& model = inputs.loaded.problem;
  const Values gradient = std::span<const double>(misfit.gradient);
  inputs.files.write(command.output, model.shape, gradient, {inputs.loaded.grid.geometry});
  std::size_t picks = 0;
  double weight = 0;
  for (const double each : inputs.weights) {
    picks += each > 0 ? 1 : 0;
    weight += each;
  }
  const double rms = std::sqrt(2 * misfit.value / weight);
  warn_of_missing_threads(command.settings.options.scheduling);
  show_warnings();
  if (!command.reporting.quiet) {
    fmt::print(stderr,
               "The misfit of {} is {:.6g}, and their weighted RMS residual {:.6g}.\nWrote its "
               "gradient to {}, after {:.3g} s with {}.\n",
               counted(picks, "pick"), misfit.value, rms, command.output.string(), seconds,
               counted(misfit.stats.threads, "thread"));
  }
  if (!command.reporting.json) return;
  Tree tree = {{"misfit", misfit.value},
               {"rms", rms},
               {"picks", picks},
               {"sources", inputs.sources.names.size()},
               {"receivers", inputs.receivers.names.size()},
               {"checksum", checksum(formats::bytes_of(gradient))},
               {"shape", model.shape},
               {"spacing", model.spacing},
               {"warnings", Tree::array()}};
  tree.update(tree_of(misfit.stats, seconds));
  if (model.snap > 0) tree.update(tree_of(inputs.snapping));
  if (ranks > 0) tree["mpi"] = {{"ranks", ranks}};
  fmt::print("{}", as_json(std::move(tree)));
}

}  // namespace amarch::frontend
