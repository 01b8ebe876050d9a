#include <amarch/internal/signs.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstdint>
#include <variant>

#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch {
namespace {

/// Calls `visit(first, end)` on the threads that a solve would have.
template <class Visit>
void in_parallel(std::size_t size, const SolveOptions& options, const Visit& visit) {
  const auto nodes = static_cast<solver::Index>(size);
  solver::for_each_range(nodes, {.threads = solver::threads_for_passes(options, nodes)},
                         [&](solver::Index first, solver::Index end) {
                           visit(static_cast<std::size_t>(first), static_cast<std::size_t>(end));
                         });
}

template <class Level>
void negate_inside(std::span<double> distances, const Level* levels) {
  // Adding 0 keeps a masked node's 0 positive.
  for (double& distance : distances) distance = distance * (*levels++ < 0 ? -1.0 : 1.0) + 0.0;
}

/// Returns how many. As integers, because GCC does not vectorise this with comparisons of doubles.
std::size_t move_to_mask(std::span<double> times, bool* mask) {
  auto* flags = reinterpret_cast<unsigned char*>(mask);
  std::uint64_t count = 0;
  for (double& time : times) {
    const auto word = std::bit_cast<std::uint64_t>(time);
    // Only the exponent of infinity overflows into the sign.
    const std::uint64_t unreached = ((word << 1U >> 1U) + (std::uint64_t{1} << 52U)) >> 63U;
    time = std::bit_cast<double>(word & (unreached - 1));
    *flags++ = static_cast<unsigned char>(unreached);
    count += unreached;
  }
  return count;
}

/// `blocked` is read as bytes, which vectorises.
template <class Value, class Open>
void fill_around(std::span<Value> values, const bool* blocked, Value at_obstacles,
                 const Open& open) {
  const auto* const flags = reinterpret_cast<const unsigned char*>(blocked);
  for (std::size_t node = 0; node < values.size(); ++node) {
    const Value value = open(node);
    values[node] = flags[node] != 0 ? at_obstacles : value;
  }
}

}  // namespace

UnitMedium::UnitMedium(const Values& level_set, std::span<const bool> blocked,
                       const SolveOptions& options)
    : speeds_(solver::count_of(level_set)), masked_(blocked.size()), given_(level_set) {
  in_parallel(speeds_.size(), options, [&](std::size_t first, std::size_t end) {
    const std::span speeds(speeds_.data() + first, end - first);
    if (blocked.empty()) return static_cast<void>(std::ranges::fill(speeds, 1.0F));
    fill_around(speeds, &blocked[first], 0.0F, [](std::size_t /*node*/) { return 1.0F; });
    const auto mask = [&](auto levels) {
      fill_around<double>({masked_.data() + first, end - first}, &blocked[first], NAN,
                          [from = &levels[first]](std::size_t node) { return from[node]; });
    };
    std::visit(mask, level_set);
  });
}

void UnitMedium::fill_in(Problem& problem) const {
  problem.speed = std::span<const float>(speeds_);
  problem.level_set = masked_.size() == 0 ? given_ : std::span<const double>(masked_);
}

bool sign_and_mask(std::span<double> times, const Values& level_set, std::span<bool> mask,
                   const SolveOptions& options) {
  // Short, so that beside a narrow band few levels are read.
  constexpr std::size_t piece_size = 128;
  const bool has_signs = solver::count_of(level_set) != 0;
  std::atomic<bool> any = false;
  in_parallel(times.size(), options, [&](std::size_t first, std::size_t end) {
    bool some = false;
    for (; first < end; first += piece_size) {
      const std::span<double> piece = times.subspan(first, std::min(piece_size, end - first));
      const std::size_t masked = mask.empty() ? 0 : move_to_mask(piece, &mask[first]);
      some |= masked != 0;
      if (has_signs && masked < piece.size())
        std::visit([&](auto levels) { negate_inside(piece, &levels[first]); }, level_set);
    }
    if (some) any = true;
  });
  return any;
}

Buffer<double> signed_distance(const std::vector<std::int64_t>& shape,
                               const std::vector<double>& spacing, Values level_set,
                               const SolveOptions& options, const std::vector<bool>& periodic) {
  const UnitMedium medium(level_set, {}, options);
  Problem problem = {.shape = shape, .spacing = spacing, .speed = {}, .periodic = periodic};
  medium.fill_in(problem);
  Buffer<double> distances = solve(problem, options).times;
  sign_and_mask(distances, level_set, {}, options);
  return distances;
}

Buffer<double> signed_distance(const std::vector<std::int64_t>& shape,
                               const std::vector<double>& spacing, std::span<const bool> inside,
                               const SolveOptions& options, const std::vector<bool>& periodic) {
  Buffer<float> levels(inside.size());
  in_parallel(inside.size(), options, [&](std::size_t first, std::size_t end) {
    fill_around({levels.data() + first, end - first}, &inside[first], -1.0F,
                [](std::size_t /*node*/) { return 1.0F; });
  });
  return signed_distance(shape, spacing, std::span<const float>(levels), options, periodic);
}

}  // namespace amarch
