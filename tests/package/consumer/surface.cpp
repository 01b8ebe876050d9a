// A program written against release 0.1.0 that uses every public declaration. Later releases must
// compile and pass it as it is, so add to it and change nothing.
#include <amarch/arrivals.hpp>
#include <amarch/buffer.hpp>
#include <amarch/custom_scheduler.hpp>
#include <amarch/derivatives.hpp>
#include <amarch/extension.hpp>
#include <amarch/problem.hpp>
#include <amarch/scheduler.hpp>
#include <amarch/scheduler_options.hpp>
#include <amarch/sharing.hpp>
#include <amarch/solve.hpp>
#include <amarch/survey.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <type_traits>
#include <utility>

namespace {

using namespace amarch;

#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__)

void expect(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "no longer true: %s\n", claim);
  std::_Exit(EXIT_FAILURE);
}

const std::vector<double> ones(6, 1);
const Problem line = {.shape = {6}, .spacing = {1}, .speed = ones, .source_nodes = {{}}};

void buffers() {
  Buffer<int> first(2);
  first[0] = first.data()[1] = 7;
  Buffer<int> second;
  second = std::move(first);
  const Buffer<int> third(std::move(second));
  EXPECT(third.size() == 2 && third[0] == 7 && third.data()[1] == 7);
  EXPECT(third.end() - third.begin() == 2 && std::span<const int>(third).size() == 2);
}

void scheduler() {
  const SchedulerOptions options = {.threads = 1,
                                    .scheduler = "obim",
                                    .bin_width = 4,
                                    .chunk_size = 2,
                                    .bin_order = BinOrder::lifo,
                                    .steal = Steal::random,
                                    .steal_amount = 2,
                                    .drift = 1,
                                    .pin = false,
                                    .topology = "pu:2",
                                    .simulate = true,
                                    .stress_seed = 1,
                                    .stop = std::stop_token()};
  std::atomic<int> sum = 0;
  const auto count_down = [&](int item, double priority, Worker<int>& worker) {
    EXPECT(worker.index() == 0 && !worker.upcoming() && !worker.upcoming(1));
    sum += item;
    if (item > 0) worker.push(item - 1, priority + 1);
  };
  const RunReport report =
      for_each<int>({Work<int>{.item = 3, .priority = 0}}, count_down, options);
  EXPECT(sum == 6 && report.workers.size() == 1 && report.workers_ran == 1 && !report.pinned);
  EXPECT(report.bin_width == 4 && report.simulated_seconds >= 0);
  const Counters& total = report.total;
  EXPECT(total.pushes == 4 && total.pops == 4 && total.chunks <= 4 && total.chunk_fill <= 2);
  EXPECT(total.bins <= 4 && total.idle_seconds >= 0);
  const StealCounts& hits = total.steal_hits;
  EXPECT(hits.cache + hits.node + hits.remote + total.steal_attempts.remote == 0);
  const auto end_at_once = [](int /*item*/, double /*priority*/, Worker<int>& worker) {
    EXPECT(worker.count() == 1);
    worker.end_run();
  };
  EXPECT(for_each<int>({{1}, {2}}, end_at_once, options).total.pops == 1);
  EXPECT(for_each<int>({}, count_down).total.pops == 0 && default_threads() > 0);
  for (const char* name : {"fifo", "multiqueue", "obim", "obim-shared", "strict"})
    EXPECT(std::ranges::count(scheduler_names(), name) == 1);
}

void problems() {
  const std::vector<float> levels = {-1, 1, 2, 3, 4, 5};
  const Problem problem = {.shape = {6},
                           .spacing = {1},
                           .origin = {10},
                           .speed = Values(std::span<const double>(ones)),
                           .source_nodes = {NodeTime{.node = Node{2}, .time = 0.25}},
                           .sources = {Source{.at = Position{13}, .time = 0.75}},
                           .boundary = {{{4}, 2}},
                           .level_set = levels,
                           .max_time = 2.5};
  const Solution<double> solution = solve(problem);
  const std::vector<double> expected = {0.5, 0.5, 0.25, 0.75, 2, Problem().max_time};
  EXPECT(std::ranges::equal(solution.times, expected) && !solution.stats.updates);
  const Residual found = residual(problem, expected);
  EXPECT(found.relative == 0 && found.node == Node());
  EXPECT(signed_distance({6}, {2}, levels)[0] == -1 &&
         signed_distance({6}, {2}, levels, {})[1] == 1);

  const std::vector<double> square(4, 1);
  EXPECT(solve({{2, 2}, {1}, {}, square, {{}}}).times[3] == 1.7071067811865477);
}

void methods() {
  double heard = 0;
  const SolveOptions options = {.factored = false,
                                .order = 1,
                                .schedule = Schedule::amm,
                                .grain = Grain::tile,
                                .update_operator = Operator::exact,
                                .tracking = Tracking::decrease,
                                .fim_epsilon = 0,
                                .tile = {4},
                                .simd = simd_targets().back(),
                                .count_work = true,
                                .scheduling = {.threads = 1},
                                .progress = [&heard](double fraction) { heard = fraction; }};
  std::vector<double> times(6);
  const SolveStats stats = solve_into(line, times, options);
  EXPECT(stats.threads == 1 && stats.grain == Grain::tile && stats.simd == "portable");
  const UpdateCounts updates = stats.updates.value_or(UpdateCounts());
  EXPECT(updates.good == 5 && updates.bad == 0 && updates.empty < 99 && stats.scheduling);
  EXPECT(heard == 1 && residual(line, times, options).relative == 0);
  std::vector<float> narrow(6);
  solve_into(line, narrow);
  EXPECT(narrow[5] == 5 && solve<float>(line, {.factored = true, .order = 2}).times[5] == 5);

  for (const Schedule schedule :
       {Schedule::fmm, Schedule::fim, Schedule::fsm, Schedule::topological})
    EXPECT(solve(line, {.schedule = schedule, .grain = Grain::node}).times[5] == 5);
  for (const Operator update : {Operator::newton, Operator::rearranged, Operator::naive})
    EXPECT(solve(line, {.update_operator = update, .tracking = Tracking::change}).times[5] == 5);
  for (const Steal steal : {Steal::numa, Steal::none})
    EXPECT(solve(line, {.scheduling = {.bin_order = BinOrder::fifo, .steal = steal}}).times[5] ==
           5);
}

void arrivals() {
  const std::vector<double> times = {0, 1, 2, 3, 4, 5};
  const std::vector<Position> receivers = {{2.5}};
  EXPECT(contains(line, {5}) && !contains(line, {6}) && times_at(line, times, receivers)[0] == 2.5);
  const Ray ray = trace_rays(line, times, receivers)[0];
  const RayPoint& last = ray.back();
  EXPECT(last.at == Position() && last.time == 0 && trace_rays(line, times, {}, {}).empty());

  const std::vector<double> ground = {0, 1, 1};
  const Problem slope = {
      .shape = {3}, .spacing = {1}, .speed = ground, .source_nodes = {{}}, .snap = 1};
  EXPECT(solve(slope).times[2] == 2 &&
         snap_distances(slope, std::vector<Position>{{0.25}})[0] == 0.75);

  const Problem model = {.shape = {6}, .spacing = {1}, .speed = ones};
  const Survey survey = {.sources = {{{5}}}, .receivers = receivers, .rays = true};
  int shots = 0;
  const auto take = [&shots](const Shot& shot) {
    EXPECT(shot.source == 0 && shot.problem.sources.size() == 1 && shot.stats.threads == 1);
    EXPECT(shot.receiver_times[0] == 2.5 && shot.rays.size() == 1);
    EXPECT(std::holds_alternative<std::span<const float>>(shot.times) == (++shots == 2));
  };
  const SurveyStats stats = run_survey(model, survey, take);
  run_survey<float>(model, survey, take, {});
  EXPECT(shots == 2 && stats.concurrent_solves == 1 && stats.threads == 1);
}

void derived() {
  const std::vector<double> times = {0, 1, 2, 3, 4, 5};
  const std::vector<Position> receivers = {{2}};
  EXPECT(gradient_at(line, times, receivers)[0][0] == 1);
  const NodeLength last = ray_lengths(line, trace_rays(line, times, receivers)[0]).back();
  EXPECT(last.node == 2 && last.length > 0);
  EXPECT(labels(line, times)[5] == 0 && labels(line, times, {})[0] == 0);
  EXPECT(extend(line, times, ones)[5] == 1 && extend(line, times, times, {})[5] == 0);
  Problem ring = line;
  ring.periodic = {true};
  EXPECT(solve(ring).times[5] == 1);
  const std::vector<double> levels = {-1, 1, 1, 1, 1, 1};
  EXPECT(signed_distance({6}, {1}, levels, {}, {true})[5] == 0.5);
}

void derivatives() {
  const Problem model = {.shape = {6}, .spacing = {1}, .speed = ones};
  const Survey survey = {.sources = {{{0}}}, .receivers = {{2}}};
  const std::vector<double> one = {1};
  Jacobian first(model, survey);
  EXPECT(first.kept_shots() == 1);
  first = Jacobian(model, survey, {}, 0);
  const Jacobian jacobian(std::move(first));
  EXPECT(jacobian.rows() == 1 && jacobian.columns() == 6 && jacobian.times()[0] == 2);
  EXPECT(jacobian.multiply(ones)[0] == 2 && jacobian.multiply(ones, std::stop_token())[0] == 2);
  EXPECT(jacobian.multiply_transposed(one)[1] == 1 &&
         jacobian.multiply_transposed(one, {})[5] == 0);
  const Misfit found = misfit(model, survey, Picks{.times = one, .weights = one});
  EXPECT(found.value == 0.5 && found.gradient[1] == 1 && found.stats.threads == 1);
  EXPECT(std::abs(misfit(model, survey, {one}, {.order = 2}).value - 0.5) < 1e-14);
}

void errors() {
  static_assert(std::is_base_of_v<std::invalid_argument, InputError>);
  static_assert(std::is_base_of_v<std::runtime_error, Stopped>);
  static_assert(std::is_base_of_v<std::runtime_error, NotConverged>);
  using Cause = InputError::Cause;
  for (const Cause cause : {Cause::shape, Cause::spacing, Cause::speed, Cause::step, Cause::source,
                            Cause::boundary, Cause::level_set, Cause::receiver, Cause::option})
    EXPECT(InputError(cause, "why").cause() == cause);
  bool refused = false;
  try {
    solve(line, {.order = 0});
  } catch (const InputError& error) {
    refused = error.cause() == Cause::option;
  }
  EXPECT(refused);
}

/// One stack for all the workers.
struct Stack : Scheduler {
  struct Handle : SchedulerHandle {
    Handle(Stack& all, WorkerContext& own) : stack(all), worker(own) {}
    void push(Entries more) override {
      const std::lock_guard guard(stack.lock);
      stack.entries.insert(stack.entries.end(), more.begin(), more.end());
      stack.has_some.store(!stack.entries.empty());
    }
    void give_back(Entries rest) override { push(rest); }
    Entries try_pop() override {
      worker.racy_point();
      if (!stack.has_some.load() || !stack.lock.try_lock()) return {};
      const std::lock_guard guard(stack.lock, std::adopt_lock);
      if (stack.entries.empty()) return {};
      stack.lock.uses_lines(1 + worker.random_below(1 + worker.index));
      popped = stack.entries.back();
      stack.entries.pop_back();
      worker.count_chunk(1);
      worker.counters.bins += popped.priority > 0 ? 1 : 0;
      return {&popped, 1};
    }
    [[nodiscard]] bool holds_work() const override { return false; }

    Stack& stack;
    WorkerContext& worker;
    Entry popped = {};
  };

  explicit Stack(const SchedulerSetup& setup)
      : entries(setup.initial().begin(), setup.initial().end()), width(setup.bin_width()) {
    EXPECT(setup.workers() > 0 && setup.node_of(0) < 1000 && setup.chunk_size(3) > 0);
    EXPECT(setup.parameter("a", 0.5, 0, 1) < 1 && setup.whole_parameter("b", 1, 1, 2) > 0);
    EXPECT(setup.bin_order() == BinOrder::fifo && setup.steal() == Steal::numa);
    EXPECT(setup.steal_amount() == 1 && !setup.drift());
  }
  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override {
    return std::make_unique<Handle>(*this, worker);
  }
  [[nodiscard]] double bin_width() const override { return width; }

  SharedHint<bool> has_some{true};
  SpinLock lock;
  std::vector<Entry> entries;
  double width;
};

void research() {
  const SchedulerFactory factory = [](const auto& setup) { return std::make_unique<Stack>(setup); };
  EXPECT(register_scheduler("stack", factory) &&
         check_scheduler({.scheduler = "stack"}, 60).empty());
  const SchedulerOptions options = {
      .scheduler = "stack",
      .bin_width = 2,
      .simulate = true,
      .parameters = {{"b", 2}},
      .costs = {{"line", 1}, {"remote", 1}, {"item", 1}, {"batch", 1}, {"lock", 1}},
      .rank_error = true,
      .trace = "/dev/null"};
  const RunReport report = for_each<int>(
      {{}}, [](int, double, Worker<int>& worker) { worker.count_stale(); }, options);
  EXPECT(ignored_policies(options).empty() && report.total.stale_pops == 1);
  EXPECT(report.chunk_size == 3 && report.parameters.at("b") == 2);
  EXPECT(report.rank_error.value_or(MeanAndMax{1, 1}).mean == 0 &&
         report.delay.value_or(MeanAndMax{1, 1}).max == 0);
  const WidthChange& change = report.width_history.at(0);
  EXPECT(change.seconds > 0 && change.width == 2);
  const SolveStats stats = solve(line).stats;
  EXPECT(stats.tile.size() == 1 && stats.lane_fill > 0);
}

void geometry() {
  Problem warped = line;
  warped.coordinates = {{0, 1, 2, 3, 4, 7}};
  warped.anisotropy = {Anisotropy(2.0)};
  EXPECT(std::abs(solve(warped).times[5] - 3.5) < 1e-9);
  const Problem globe = {.shape = {2, 3},
                         .spacing = {1},
                         .speed = ones,
                         .source_nodes = {{}},
                         .radius = 180,
                         .sphere_axes = {SphereAxis::latitude, SphereAxis::longitude}};
  EXPECT(std::abs(solve(globe).times[1] - 3.14159) < 1e-3);
  EXPECT(SphereAxis::depth != SphereAxis::elevation);
}

void planning() {
  const std::array<bool, 6> mask = {true, true};
  Problem region = {.shape = {6}, .spacing = {1}, .speed = ones, .source_mask = mask};
  region.targets = {{2}};
  for (const Until until : {Until::all, Until::any}) {
    region.until = until;
    const Solution<double> solution = solve(region);
    EXPECT(solution.times[2] == 1 && solution.stats.max_time > 1);
  }
  EXPECT(InputError::Cause::target != InputError::Cause::receiver);
  EXPECT(signed_distance({6}, {1}, mask)[0] == -1.5);
  const Problem maps = {.shape = {3}, .spacing = {1}, .speed = ones, .sources = {{{0}}, {{2}}}};
  std::vector<double> times(6);
  std::vector<float> narrow(6);
  solve_many(maps, times);
  solve_many(maps, narrow, {});
  EXPECT(times[3] == 2 && narrow[2] == 2);
}

void fields_and_pairs() {
  const std::vector<double> times = {0, 1, 2, 3, 4, 5};
  const std::vector<Position> move = {{1}};
  const Gradients found = vjp(line, times, ones);
  EXPECT(found.slowness[5] == 1 && found.start_time[0] == 6 && found.source[0][0] == -5);
  EXPECT(found.boundary.size() == 0 && vjp(line, times, ones, {}).level_set.size() == 0);
  const Changes changes = {
      .slowness = ones, .source = move, .start_time = {}, .boundary = {}, .level_set = {}};
  EXPECT(jvp(line, times, changes)[5] == 4 && jvp(line, times, {}, {})[5] == 0);

  const Problem model = {.shape = {6}, .spacing = {1}, .speed = ones};
  const Survey survey = {.sources = {{{5}}, {{0.5}}},
                         .receivers = {{1}, {2.5}},
                         .pairs = {Pair{.source = 1, .receiver = 1}},
                         .whole_fields = false};
  run_survey(model, survey, [](const Shot& shot) { EXPECT(shot.source == 1); });
  const Jacobian jacobian(model, survey);
  EXPECT(jacobian.by_receiver()[0][0] > 0.99 && jacobian.by_source()[0][0] < -0.99);
  EXPECT(jacobian.by_source(std::stop_token()).size() == 1);
  EXPECT(misfit(model, survey, {std::span(ones).first(1)}).residuals[0] > 0.99);
}

}  // namespace

int main() {
  fields_and_pairs();
  geometry();
  planning();
  research();
  for (const auto part :
       {buffers, scheduler, problems, methods, arrivals, derived, derivatives, errors})
    part();
}
