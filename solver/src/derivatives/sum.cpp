#include "derivatives/sum.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "support/float_mode.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

constexpr std::size_t stripe_size = 1 << 14;

std::size_t stripes_in(std::size_t size) {
  return (size + stripe_size - 1) / stripe_size;
}

template <class Value>
std::span<Value> stripe_of(std::span<Value> all, std::size_t stripe) {
  const std::span<Value> rest = all.subspan(stripe * stripe_size);
  return rest.first(std::min(stripe_size, rest.size()));
}

template <class ValueAt>
double sum_of_stripes(std::size_t size, const SchedulerOptions& options, const ValueAt& value_at) {
  std::vector<double> parts(stripes_in(size));
  runtime::run_pieces(options.threads, options.stop, parts.size(),
                      [&](std::size_t stripe, unsigned /*worker*/) {
                        double sum = 0;
                        for (std::size_t node = stripe * stripe_size;
                             node < std::min(size, (stripe + 1) * stripe_size); ++node)
                          sum += value_at(node);
                        parts[stripe] = sum;
                      });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

}  // namespace

Buffer<double> zeros(Index size, const SchedulerOptions& options) {
  Buffer<double> values(static_cast<std::size_t>(size));
  for_each_range(size, options, [&](Index first, Index end) {
    std::fill(values.data() + first, values.data() + end, 0);
  });
  return values;
}

double ordered_total(std::span<const double> values, const SchedulerOptions& options) {
  return sum_of_stripes(values.size(), options, [&](std::size_t node) { return values[node]; });
}

double ordered_dot(std::span<const double> first, const double* second,
                   const SchedulerOptions& options) {
  return sum_of_stripes(first.size(), options,
                        [&](std::size_t node) { return first[node] * second[node]; });
}

OrderedSum::OrderedSum(std::span<double> sum) : sum_(sum), counts_(stripes_in(sum.size())) {}

void OrderedSum::add_part(std::size_t number, std::span<const double> part,
                          const SchedulerOptions& options) {
  const DefaultFloatMode float_mode;
  // Only this thread waits, since the other workers may be needed by the array before.
  const std::size_t together = options.threads == 1 ? 1 : 8 * std::size_t{options.threads};
  for (std::size_t first = 0; first < counts_.size(); first += together) {
    const std::span counts =
        std::span(counts_).subspan(first, std::min(together, counts_.size() - first));
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return failed_ || counts.back() == number; });
    if (failed_) return;
    lock.unlock();
    runtime::run_pieces(
        options.threads, {}, counts.size(), [&](std::size_t piece, unsigned /*worker*/) {
          const std::span<double> sum = stripe_of(sum_, first + piece);
          std::ranges::transform(sum, stripe_of(part, first + piece), sum.begin(), std::plus());
        });
    lock.lock();
    std::ranges::fill(counts, number + 1);
    changed_.notify_all();
  }
}

void OrderedSum::fail() {
  const std::lock_guard lock(mutex_);
  failed_ = true;
  changed_.notify_all();
}

}  // namespace amarch::solver
