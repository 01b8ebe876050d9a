#include <amarch/derivatives.hpp>
#include <amarch/internal/memory_limit.hpp>

#include <algorithm>
#include <mutex>
#include <variant>
#include <vector>

#include "derivatives/linear_shot.hpp"
#include "derivatives/process_lock.hpp"
#include "derivatives/sum.hpp"
#include "problem/survey_check.hpp"
#include "support/text.hpp"
#include "work/shot_plan.hpp"

namespace amarch {
namespace {

using solver::LinearShot;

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
        times(survey.sources.size() * survey.receivers.size()) {
    LinearShot::check(model, options);
    const auto copy = [this]<class Real>(std::span<const Real> values) {
      auto& own = speeds.emplace<Buffer<Real>>(values.size());
      std::ranges::copy(values, own.begin());
      model.speed = std::span<const Real>(own);
    };
    std::visit(copy, given.speed);
  }

  [[nodiscard]] std::size_t nodes() const { return static_cast<std::size_t>(storage.size()); }

  template <class Value>
  [[nodiscard]] std::span<Value> rows_of(std::size_t source, std::span<Value> all) const {
    return all.subspan(source * survey.receivers.size(), survey.receivers.size());
  }

  /// Calls `use(source, shot, by_node, options)` with each shot solved, and runs the steps that it
  /// returns in order.
  template <class Use>
  void for_each_shot(const std::stop_token& stop, const Use& use) {
    const std::lock_guard lock(mutex);
    options.scheduling.stop = stop;
    const bool solves = kept.size() < survey.sources.size();
    const solver::ShotPlan plan(
        survey.sources.size(), storage, options,
        sizeof(double) + (solves ? LinearShot::bytes_per_node(storage, options) : 0));
    std::vector<Slot> slots(plan.slots());
    plan.run([&](std::size_t source, std::size_t number, const SolveOptions& own) {
      Slot& slot = slots[number];
      if (slot.by_node.size() == 0) slot.by_node = Buffer<double>(nodes());
      std::unique_ptr<LinearShot>& shot = source < kept.size() ? kept[source] : slot.shot;
      const bool is_solved = shot && source < kept.size();
      if (!shot) shot = std::make_unique<LinearShot>(model, own);
      if (!is_solved) shot->solve(survey.sources[source], survey.receivers, own);
      return use(source, *shot, slot.by_node, plan.each());
    });
  }

  const solver::Storage storage;
  std::variant<Buffer<double>, Buffer<float>> speeds;
  Problem model;
  const Survey survey;
  SolveOptions options;
  std::vector<double> times;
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
      survey.receivers.size() * bytes_per_receiver;
  const std::uint64_t budget = memory ? *memory : runtime::available_memory("/") / 4;
  state.kept.resize(std::min<std::uint64_t>(survey.sources.size(), budget / shot_size));
  const auto note_times = [&](std::size_t source, const LinearShot& shot, std::span<double>,
                              const SolveOptions&) {
    std::ranges::copy(shot.receiver_times(), state.rows_of<double>(source, state.times).begin());
    return OrderedStep{{}, false};
  };
  state.for_each_shot(options.scheduling.stop, note_times);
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

Buffer<double> Jacobian::multiply(std::span<const double> by_node,
                                  const std::stop_token& stop) const {
  expect_size(by_node, columns(), "columns");
  Buffer<double> by_row(rows());
  state_->for_each_shot(stop, [&](std::size_t source, LinearShot& shot, std::span<double> scratch,
                                  const SolveOptions&) {
    shot.multiply(by_node, state_->rows_of<double>(source, by_row), scratch, stop);
    return OrderedStep{{}, false};
  });
  return by_row;
}

Buffer<double> Jacobian::multiply_transposed(std::span<const double> by_row,
                                             const std::stop_token& stop) const {
  expect_size(by_row, rows(), "rows");
  Buffer<double> sum = solver::zeros(state_->storage.size());
  state_->for_each_shot(stop, [&](std::size_t source, LinearShot& shot, std::span<double> part,
                                  const SolveOptions& each) {
    shot.multiply_transposed(state_->rows_of(source, by_row), part, stop);
    return OrderedStep{[&sum, &each, part] { solver::add_to(sum, part, each); }};
  });
  return sum;
}

}  // namespace amarch
