#include <amarch/internal/shots.hpp>
#include <amarch/survey.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <vector>

#include "rays.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A survey is its single solves, in order") {
  Random random(1);
  Model model = uniform_model({30, 40}, {1}, {});
  for (double& speed : model.speed) speed = random.uniform(1, 2);
  model.problem.sources.clear();
  const Problem empty = model.problem;
  Survey survey = {.receivers = {{1.5, 2.5}, {29, 39}}, .rays = true};
  for (int source = 0; source < 9; ++source)
    survey.sources.push_back({random_position(random, empty), source / 4.0});

  for (const unsigned threads : {1U, 2U, 20U}) {
    std::vector<double> heard;
    SolveOptions options = {.factored = true, .order = 2, .scheduling = {.threads = threads}};
    options.progress = [&](double fraction) { heard.push_back(fraction); };
    std::vector<std::vector<double>> fields;
    std::vector<double> starts_of_rays;
    const auto take = [&](const Shot& shot) {
      const auto times = std::get<std::span<const double>>(shot.times);
      fields.emplace_back(times.begin(), times.end());
      starts_of_rays.push_back(shot.rays.at(1).front().time);
    };
    CHECK(run_survey(empty, survey, take, options).concurrent_solves == std::min(threads, 9U));
    CHECK((std::ranges::is_sorted(heard) && heard.back() == 1));
    REQUIRE(fields.size() == 9);
    for (std::size_t source = 0; source < 9; ++source) {
      model.problem.sources = {survey.sources[source]};
      CHECK(same_bits(fields[source], model.times({.factored = true, .order = 2})));
      CHECK(starts_of_rays[source] == fields[source].back());
    }
  }
}

TEST_CASE("A survey ends at its first failure, and checks every source before it starts") {
  Model model({10, 10});
  model.problem.source_nodes.clear();
  Survey survey = {.sources = std::vector<Source>(50)};
  std::size_t taken = 0;
  const auto take = [&](const Shot& /*shot*/) {
    if (++taken == 3) throw std::range_error("enough");
  };
  CHECK_THROWS_AS(run_survey(model.problem, survey, take, {.scheduling = {.threads = 4}}),
                  std::range_error);
  survey.sources.back().at = {10, 0};
  CHECK_THROWS_AS(run_survey(model.problem, survey, take), InputError);
  CHECK(taken == 3);
}

TEST_CASE("Later shots are prepared while an early one is, but only a few ahead of the writing") {
  Model model({10, 10});
  model.problem.source_nodes.clear();
  const Survey survey = {.sources = std::vector<Source>(40)};
  const bool uses_shot = GENERATE(false, true);
  // Each of the other two threads holds one shot, and may have left a few behind.
  const unsigned most_ahead = uses_shot ? 2 : 7;
  std::atomic<unsigned> prepared = 0;
  unsigned ahead_of_first = 0;
  std::vector<std::size_t> written;
  const auto prepare = [&](const Shot& shot, const SolveOptions& /*options*/) {
    if (shot.source == 0) {
      for (int wait = 0; wait < 20000 && prepared < most_ahead; ++wait)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      ahead_of_first = prepared;
    }
    ++prepared;
    return OrderedStep{[&written, source = shot.source] { written.push_back(source); }, uses_shot};
  };
  run_staged_survey<double>(model.problem, survey, prepare, {.scheduling = {.threads = 3}});
  CHECK(ahead_of_first == most_ahead);
  CHECK((written.size() == 40 && std::ranges::is_sorted(written)));
}

TEST_CASE("A shot that fails to be prepared frees the threads that wait for it") {
  Model model({10, 10});
  model.problem.source_nodes.clear();
  const Survey survey = {.sources = std::vector<Source>(40)};
  std::size_t written = 0;
  const auto prepare = [&](const Shot& shot, const SolveOptions& /*options*/) {
    if (shot.source == 5) throw std::range_error("enough");
    return OrderedStep{[&written] { ++written; }, shot.source % 2 == 0};
  };
  CHECK_THROWS_AS(
      run_staged_survey<double>(model.problem, survey, prepare, {.scheduling = {.threads = 4}}),
      std::range_error);
  CHECK(written <= 5);
}

}  // namespace
}  // namespace amarch::test
