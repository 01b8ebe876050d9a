#include "problem/zeros.hpp"

#include <amarch/internal/rounds.hpp>

#include <algorithm>
#include <variant>

namespace amarch::solver {
namespace {

template <class Level, class Speed>
void flag_zeros(const Level* levels, const Speed* speeds, std::span<unsigned char> flags) {
  for (std::size_t node = 0; node < flags.size(); ++node)
    flags[node] = static_cast<unsigned char>(static_cast<int>(levels[node] == 0) &
                                             static_cast<int>(speeds[node] != 0));
}

}  // namespace

Zeros::Zeros(const Problem& problem, bool with_level_set, unsigned threads) {
  const auto* const mask = reinterpret_cast<const unsigned char*>(problem.source_mask.data());
  if (!problem.source_mask.empty()) flags_ = mask;
  if (!with_level_set) return;
  const std::size_t size = std::visit([](auto all) { return all.size(); }, problem.speed);
  own_ = std::make_shared<Buffer<unsigned char>>(size);
  flags_ = own_->data();
  constexpr std::size_t piece_size = 1 << 16;
  const auto fill = [&](std::size_t piece, unsigned /*worker*/) {
    const std::size_t first = piece * piece_size;
    const std::span flags(own_->data() + first, std::min(piece_size, size - first));
    std::visit([&](auto levels, auto speeds) { flag_zeros(&levels[first], &speeds[first], flags); },
               problem.level_set, problem.speed);
    if (problem.source_mask.empty()) return;
    for (std::size_t node = 0; node < flags.size(); ++node) flags[node] |= mask[first + node];
  };
  runtime::run_pieces(threads, {}, (size + piece_size - 1) / piece_size, fill);
}

}  // namespace amarch::solver
