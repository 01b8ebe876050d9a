// In each round every rank takes one shot, and the root adds their gradients in the order of the
// shots. So the sum has the bits of one process.
#include <amarch/internal/local_pages.hpp>
#include <amarch/internal/shot_misfit.hpp>

#include <algorithm>
#include <cstring>
#include <memory>

#include "frontend/shell/checksum.hpp"
#include "frontend/shell/picked_survey.hpp"
#include "same_inputs.hpp"
#include "solve_commands.hpp"
#include "survey/fingerprint.hpp"
#include "survey/share_out.hpp"

namespace amarch::mpi {
namespace {

void require_same_inputs(const Job& job, const frontend::GradientCommand& command,
                         const frontend::PickedSurvey& inputs) {
  require_same(job, inputs.sources);
  require_same(job, inputs.receivers);
  frontend::Checksum picks;
  picks.add(std::as_bytes(std::span(inputs.survey.pairs)));
  picks.add(std::as_bytes(std::span(inputs.times)));
  picks.add(std::as_bytes(std::span(inputs.weights)));
  require_same(job, command.picks, picks.finish());
  require_same(job, command.survey.problem.model.path,
               fingerprint(command.survey.settings, inputs.loaded.problem, inputs.survey));
}

/// A shot's value, and then its gradient.
std::string as_message(double value, std::span<const double> gradient) {
  std::string message(reinterpret_cast<const char*>(&value), sizeof value);
  return message.append(reinterpret_cast<const char*>(gradient.data()), gradient.size_bytes());
}

void add_message(const std::string& message, Misfit& sum) {
  const auto number = [bytes = message.data()](std::size_t place) {
    double value = 0;
    std::memcpy(&value, bytes + place * sizeof value, sizeof value);
    return value;
  };
  sum.value += number(0);
  for (std::size_t node = 0; node < sum.gradient.size(); ++node)
    sum.gradient[node] += number(node + 1);
}

}  // namespace

void find_gradient(const Job& job, const frontend::GradientCommand& command) {
  const SolveOptions& options = command.survey.settings.options;
  std::unique_ptr<const frontend::PickedSurvey> inputs;
  Misfit sum;
  job.together([&] {
    inputs = std::make_unique<frontend::PickedSurvey>(command, !job.is_root(), job.memory());
    if (!job.is_root()) return;
    sum.gradient = Buffer<double>(formats::node_count(inputs->loaded.problem.shape));
    std::ranges::fill(sum.gradient, 0);
  });
  require_same_inputs(job, command, *inputs);

  const frontend::Stopwatch stopwatch;
  const runtime::LocalPages own_node(options.scheduling.threads == 1);
  const Picks picks = inputs->picks();
  // So that no rank sits out a round.
  const std::vector<std::size_t> shots = shots_with_picks(inputs->survey, picks);
  ShotMisfit shot(inputs->loaded.problem, inputs->survey, picks);
  const auto evaluate = [&](const std::string& source) {
    const double value = shot.evaluate(std::stoul(source), options);
    return as_message(value, shot.gradient);
  };
  share_out(job, shots.size(),
            {[&](std::size_t number) { return std::to_string(shots[number]); }, evaluate,
             [&](const std::string& message) { add_message(message, sum); }});
  sum.stats = {static_cast<unsigned>(job.size()),
               static_cast<unsigned>(reduce(options.scheduling.threads))};
  job.together([&] {
    if (job.is_root()) conclude(*inputs, sum, stopwatch.seconds(), job.size());
  });
}

}  // namespace amarch::mpi
