#include "problem/speeds.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <string>

#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

/// As integers and without branches, so that it vectorises on any CPU.
template <class Speed>
bool all_zero_or_between(const Speed* first, const Speed* end, Speed slowest, Speed fastest) {
  using Word = Bits<Speed>;
  constexpr Word sign = Word{1} << (8 * sizeof(Word) - 1);
  const auto lowest = std::bit_cast<Word>(slowest);
  const auto highest = std::bit_cast<Word>(fastest);
  Word bad = 0;
  for (const Speed* speed = first; speed != end; ++speed) {
    const auto word = std::bit_cast<Word>(*speed);
    // The sign bits say: too slow, too fast or negative; and not zero.
    bad |= ((word - lowest) | (highest - word) | word) & (0 - (word & ~sign));
  }
  return (bad & sign) == 0;
}

}  // namespace

template <class Real>
Speeds<Real>::Speeds(Values values, double length) : unit(static_cast<Real>(length)) {
  if (const auto* given = std::get_if<std::span<const float>>(&values)) {
    floats = given->data();
    find_usable_range<float>();
  } else {
    doubles = std::get<std::span<const double>>(values).data();
    find_usable_range<double>();
  }
}

template <class Real>
template <class Speed>
void Speeds<Real>::find_usable_range() {
  const auto squared_step = [this](Speed speed) {
    if (speed > std::numeric_limits<Real>::max()) return Real{0};
    const Real step = unit / static_cast<Real>(speed);
    return step * step;
  };
  slowest = first_where(Speed{0}, infinity<Speed>,
                        [&](Speed speed) { return squared_step(speed) < infinity<Real>; });
  fastest = predecessor(first_where(Speed{0}, infinity<Speed>, [&](Speed speed) {
    return squared_step(speed) < std::numeric_limits<Real>::min();
  }));
}

template <class Real>
bool Speeds<Real>::all_valid(Index first, Index end) const {
  if (floats == nullptr)
    return all_zero_or_between(doubles + first, doubles + end, slowest, fastest);
  return all_zero_or_between(floats + first, floats + end, static_cast<float>(slowest),
                             static_cast<float>(fastest));
}

template <class Real>
void Speeds<Real>::reject(const Storage& storage) const {
  Index index = 0;
  while (index + 1 < storage.size() && all_valid(index, index + 1)) ++index;
  const double speed = at(index);
  std::string message = "the speed at node " + node_text(storage.node(index), storage.shape.size());
  message += " is ";
  if (std::isnan(speed)) {
    message += "NaN";
  } else {
    message += floats != nullptr ? text(floats[index]) : text(speed);
  }
  if (!(speed > 0) || std::isinf(speed)) {
    throw InputError(InputError::Cause::speed,
                     message + ", but speeds must be finite and not negative (0 is an obstacle)");
  }
  throw InputError(InputError::Cause::step,
                   message + ", so at spacing " + text(unit) + " the step h/v is too " +
                       (speed < slowest ? "large" : "small") + " for " + precision_name<Real> +
                       " to hold its square; change the units");
}

template class Speeds<float>;
template class Speeds<double>;

}  // namespace amarch::solver
