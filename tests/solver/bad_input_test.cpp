#include <amarch/solve.hpp>

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

using Cause = InputError::Cause;

/// The message with which a solve is refused for that cause.
template <class Real = double>
std::string refusal(Cause cause, const Model& model, const SolveOptions& options = {}) {
  try {
    static_cast<void>(model.times<Real>(options));
  } catch (const InputError& error) {
    CHECK(error.cause() == cause);
    return error.what();
  }
  return "";
}

TEST_CASE("The first bad speed is named, wherever the front goes") {
  Model model({300, 400});
  model.speed[model.index({250, 399})] = GENERATE(-1.0, std::nan(""), inf<double>, -inf<double>);
  model.speed[model.index({251, 0})] = -2;
  if (GENERATE(false, true)) model.use_float32_speeds();
  model.problem.max_time = GENERATE(inf<double>, 5.0);
  const SolveOptions options = {.grain = GENERATE(Grain::tile, Grain::node),
                                .scheduling = {.threads = 4}};
  CHECK_THAT(refusal(Cause::speed, model, options), ContainsSubstring("node 250,399"));
}

TEST_CASE("A bad speed is found at every place in a tile") {
  Model model(GENERATE(Shape{3, 37}, Shape{2, 3, 19}));
  const SolveOptions options = {.simd = GENERATE(from_range(simd_targets()))};
  for (double& speed : model.speed) {
    speed = std::nan("");
    CHECK_THAT(refusal(Cause::speed, model, options), ContainsSubstring("NaN"));
    CHECK_THAT(refusal<float>(Cause::speed, model, options), ContainsSubstring("NaN"));
    speed = 1;
  }
}

TEST_CASE("A step whose square the precision cannot hold is refused") {
  Model model({4, 5});
  model.speed[7] = GENERATE(1e-25, 1e25, 1e-60, 1e60);
  CHECK_NOTHROW(model.times());
  CHECK_THAT(refusal<float>(Cause::step, model),
             ContainsSubstring("node 1,2") && ContainsSubstring("float32"));
  model.speed[7] = GENERATE(1e-160, 1e160);
  CHECK_THAT(refusal(Cause::step, model), ContainsSubstring("float64"));
}

TEST_CASE("Bad sources are refused") {
  Model model({4, 5});
  auto& sources = model.problem.source_nodes;
  sources.clear();
  CHECK_THAT(refusal(Cause::source, model), ContainsSubstring("no source"));
  for (const Node& outside : {Node{4, 0, 0}, Node{0, -1, 0}, Node{0, 0, 1}}) {
    sources = {{outside}};
    CHECK_THAT(refusal(Cause::source, model), ContainsSubstring("outside the 4 x 5 grid"));
  }
  for (const double time : {-1.0, inf<double>, std::nan("")}) {
    sources = {{{1, 1}, time}};
    CHECK_THAT(refusal(Cause::source, model), ContainsSubstring("node 1,1 has time"));
  }
  sources = {{{1, 2}}};
  model.speed[7] = 0;
  CHECK_THAT(refusal(Cause::source, model), ContainsSubstring("node 1,2 is blocked"));
  sources.clear();
  model.problem.boundary = {{{1, 1}, 1}, {{1, 1}, 2}};
  CHECK_THAT(refusal(Cause::boundary, model), ContainsSubstring("node 1,1 is fixed"));
}

TEST_CASE("Bad spacings and shapes are refused") {
  Model model({4, 5});
  using Spacing = std::vector<double>;
  for (const Spacing& spacing : {Spacing{}, Spacing{0}, Spacing{1, -1}, Spacing{std::nan("")},
                                 Spacing{inf<double>}, Spacing{1, 1, 1}, Spacing{1e-300, 1e300}}) {
    model.problem.spacing = spacing;
    CHECK_THAT(refusal(Cause::spacing, model), ContainsSubstring("spacing"));
  }
  model.problem.spacing = {1};
  for (const Shape& shape :
       {Shape{}, Shape{1, 1, 4, 5}, Shape{0, 5}, Shape{5, 5}, Shape{1LL << 40, 1LL << 40}}) {
    model.problem.shape = shape;
    CHECK_FALSE(refusal(Cause::shape, model).empty());
  }
}

TEST_CASE("The times may not overwrite the speeds") {
  Model model({4, 5});
  CHECK_THROWS_AS(solve_into(model.problem, std::span(model.speed)), InputError);
  CHECK(model.speed == std::vector<double>(20, 1));
}

TEST_CASE("A combination that is not offered is refused by name") {
  const Model model({4, 5});
  const auto check = [&](const SolveOptions& options, const char* words) {
    CHECK_THAT(refusal(Cause::option, model, options), ContainsSubstring(words));
  };
  check({.schedule = Schedule::fim, .grain = Grain::tile}, "schedule fim is not offered at grain");
  check({.grain = Grain::tile, .update_operator = Operator::naive}, "operator naive");
  check({.grain = Grain::tile, .tracking = Tracking::change}, "tracking change");
  check({.schedule = Schedule::fsm, .scheduling = {.bin_width = 1}}, "a bin width");
  check({.schedule = Schedule::fmm, .tile = {4, 4}}, "a tile size");
  check({.fim_epsilon = 1}, "threshold");
  check({.tile = {4}}, "tile size");
  check({.tile = {4, 0}}, "tile size");
  check({.simd = "mmx"}, "'mmx'");
}

}  // namespace
}  // namespace amarch::test
