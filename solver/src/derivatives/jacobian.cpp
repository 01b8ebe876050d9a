#include <amarch/derivatives.hpp>
#include <amarch/internal/memory_limit.hpp>
#include <amarch/internal/pairing.hpp>

#include <algorithm>
#include <functional>
#include <mutex>
#include <variant>
#include <vector>

#include "derivatives/linear_shot.hpp"
#include "derivatives/process_lock.hpp"
#include "derivatives/sum.hpp"
#include "problem/survey_check.hpp"
#include "support/text.hpp"
#include "work/options.hpp"
#include "work/shot_plan.hpp"

namespace amarch {
namespace {

using solver::LinearShot;
using Moving = LinearShot::Moving;

/// Its terms, which are a few for each corner of its cell.
constexpr std::size_t bytes_per_receiver = 16 * sizeof(solver::Term);

void expect_size(std::span<const double> given, std::size_t size, const char* what) {
  if (given.size() == size) return;
  throw InputError(InputError::Cause::shape, "the Jacobian has " + solver::text(size) + " " + what +
                                                 ", but the vector has " +
                                                 solver::text(given.size()) + " values");
}

}  // namespace

struct Jacobian::State {
  /// What a shot that is under way has to itself.
  struct Slot {
    std::unique_ptr<LinearShot> shot;
    Buffer<double> by_node;
  };

  State(const Problem& given, Survey stations, SolveOptions chosen)
      : storage(solver::check_and_lay_out<double>(given, stations)),
        model(given),
        survey(std::move(stations)),
        options(std::move(chosen)),
        times(pairing.rows()),
        by_receiver(pairing.rows()) {
    LinearShot::check(model, options);
    const auto copy = [this]<class Real>(std::span<const Real> values) {
      auto& own = speeds.emplace<Buffer<Real>>(values.size());
      std::ranges::copy(values, own.begin());
      model.speed = std::span<const Real>(own);
    };
    std::visit(copy, given.speed);
  }

  [[nodiscard]] std::size_t nodes() const { return static_cast<std::size_t>(storage.size()); }

  /// A shot that is under way. `number` counts only the sources that have rows.
  struct Turn {
    std::size_t number;
    /// Returns it solved.
    std::function<LinearShot&()> shot;
    /// It has a value for each node once the shot is solved.
    Buffer<double>& by_node;
    const SchedulerOptions& threads;
  };

  /// Calls `use(turn)` for each shot, several at once. No kept shot can move its source.
  template <class Use>
  void for_each_shot(const std::stop_token& stop, Moving moving, const Use& use) {
    const std::lock_guard lock(mutex);
    options.scheduling.stop = stop;
    const std::size_t usable = moving == Moving::both ? 0 : kept.size();
    const std::size_t shot_bytes =
        usable < sources.size() ? LinearShot::bytes_per_node(storage, options) : 0;
    const solver::ShotPlan plan(sources.size(), storage, options,
                                shot_bytes + (moving == Moving::both ? 4 : 1) * sizeof(double));
    const SchedulerOptions threads = {.threads =
                                          solver::threads_for_passes(plan.each(), storage.size())};
    std::vector<Slot> slots(plan.slots());
    plan.run([&](std::size_t number, std::size_t slot_number, const SolveOptions& own) {
      Slot& slot = slots[slot_number];
      const auto solved = [&]() -> LinearShot& {
        if (slot.by_node.size() == 0) slot.by_node = Buffer<double>(nodes());
        std::unique_ptr<LinearShot>& shot = number < usable ? kept[number] : slot.shot;
        if (shot && number < usable) return *shot;
        if (!shot) shot = std::make_unique<LinearShot>(model, own);
        shot->solve(survey.sources[sources[number]], pairing.receivers_of(sources[number]), own,
                    moving);
        return *shot;
      };
      // By reference, since nothing may throw before a sum has heard of this number.
      use(Turn{number, std::cref(solved), slot.by_node, threads});
      return OrderedStep{{}, false};
    });
  }

  [[nodiscard]] std::vector<std::size_t> rows_of(const Turn& turn) const {
    return pairing.rows_of(sources[turn.number]);
  }

  /// Puts a shot's values in its rows.
  template <class Value>
  void scatter(const Turn& turn, const std::vector<Value>& values, Value* by_row) const {
    const Value* next = values.data();
    for (const std::size_t row : rows_of(turn)) by_row[row] = *next++;
  }

  const solver::Storage storage;
  std::variant<Buffer<double>, Buffer<float>> speeds;
  Problem model;
  const Survey survey;
  SolveOptions options;
  const Pairing pairing = Pairing(survey);
  const std::vector<std::size_t> sources = pairing.sources_in_use();
  std::vector<double> times;
  std::vector<Position> by_receiver;
  /// The first shots.
  std::vector<std::unique_ptr<LinearShot>> kept;
  /// A traversal counts in its shot's links, and each counts afresh.
  solver::ProcessLock mutex;
};

Jacobian::Jacobian(const Problem& model, const Survey& survey, const SolveOptions& options,
                   std::optional<std::uint64_t> memory)
    : state_(std::make_unique<State>(model, survey, options)) {
  State& state = *state_;
  const std::uint64_t shot_size =
      state.nodes() * LinearShot::bytes_per_node(state.storage, options) +
      rows() / std::max<std::size_t>(state.sources.size(), 1) * bytes_per_receiver;
  const std::uint64_t budget = memory ? *memory : runtime::available_memory("/") / 4;
  state.kept.resize(std::min<std::uint64_t>(state.sources.size(), budget / shot_size));
  state.for_each_shot(options.scheduling.stop, Moving::receivers, [&](const State::Turn& turn) {
    const solver::ReceiverTerms& found = turn.shot().receivers();
    state.scatter(turn, found.times, state.times.data());
    state.scatter(turn, found.by_receiver, state.by_receiver.data());
  });
  state.options.progress = nullptr;
}

Jacobian::Jacobian(Jacobian&&) noexcept = default;
Jacobian& Jacobian::operator=(Jacobian&&) noexcept = default;
Jacobian::~Jacobian() = default;

std::size_t Jacobian::rows() const {
  return state_->times.size();
}

std::size_t Jacobian::columns() const {
  return state_->nodes();
}

std::size_t Jacobian::kept_shots() const {
  return state_->kept.size();
}

std::span<const double> Jacobian::times() const {
  return state_->times;
}

std::span<const Position> Jacobian::by_receiver() const {
  return state_->by_receiver;
}

std::vector<Position> Jacobian::by_source(const std::stop_token& stop) const {
  std::vector<Position> by_row(rows());
  state_->for_each_shot(stop, Moving::both, [&](const State::Turn& turn) {
    LinearShot& shot = turn.shot();
    std::vector<Position> slopes(shot.receivers().times.size());
    for (std::size_t axis = 0; axis < state_->model.shape.size(); ++axis) {
      Position way = {};
      way[axis] = 1;
      const std::vector<double> found = shot.multiply({.source = {&way, 1}}, turn.by_node, stop);
      for (std::size_t next = 0; next < found.size(); ++next) slopes[next][axis] = found[next];
    }
    state_->scatter(turn, slopes, by_row.data());
  });
  return by_row;
}

Buffer<double> Jacobian::multiply(std::span<const double> by_node,
                                  const std::stop_token& stop) const {
  expect_size(by_node, columns(), "columns");
  Buffer<double> by_row(rows());
  state_->for_each_shot(stop, Moving::none, [&](const State::Turn& turn) {
    LinearShot& shot = turn.shot();
    state_->scatter(turn, shot.multiply({.slowness = by_node}, turn.by_node, stop), by_row.data());
  });
  return by_row;
}

Buffer<double> Jacobian::multiply_transposed(std::span<const double> by_row,
                                             const std::stop_token& stop) const {
  expect_size(by_row, rows(), "rows");
  Buffer<double> total = solver::zeros(state_->storage.size(), {.threads = 1});
  solver::OrderedSum sum(total);
  state_->for_each_shot(stop, Moving::none, [&](const State::Turn& turn) {
    const auto part = [&]() -> std::span<const double> {
      std::vector<double> factors;
      for (const std::size_t row : state_->rows_of(turn)) factors.push_back(by_row[row]);
      LinearShot& shot = turn.shot();
      shot.multiply_transposed(factors, turn.by_node, stop);
      return turn.by_node;
    };
    sum.add(turn.number, part, turn.threads);
  });
  return total;
}

}  // namespace amarch
