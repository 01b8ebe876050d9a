#include "problem/speeds.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {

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
  if (are_known_valid) return true;
  return are_usable(extremes_of(floats != nullptr ? Values(std::span(floats + first, floats + end))
                                                  : std::span(doubles + first, doubles + end)));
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
