// Reverse-mode differentiation of a short formula: numbers that record how they were computed.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace amarch::solver {

class Tape {
 public:
  /// Of a constant.
  static constexpr std::size_t nothing = 0;

  /// Notes a result, by its two operands and its derivative by each. Returns its number.
  std::size_t note(std::array<std::size_t, 2> operands = {}, std::array<double, 2> slopes = {}) {
    steps_.push_back({operands, slopes});
    return steps_.size() - 1;
  }

  /// After this, `slope_by` gives the derivatives of that result.
  void differentiate(std::size_t result) {
    steps_[result].derivative = 1;
    for (std::size_t next = result; next > nothing; --next) {
      const Step& step = steps_[next];
      // What the result does not depend on may be infinite.
      if (step.derivative == 0) continue;
      for (std::size_t side = 0; side < 2; ++side)
        steps_[step.operands[side]].derivative += step.derivative * step.slopes[side];
    }
  }
  [[nodiscard]] double slope_by(std::size_t input) const { return steps_[input].derivative; }

  void clear() { steps_.resize(1); }

 private:
  struct Step {
    std::array<std::size_t, 2> operands = {};
    std::array<double, 2> slopes = {};
    double derivative = 0;
  };

  std::vector<Step> steps_ = {Step()};
};

struct Traced {
  // NOLINTNEXTLINE(google-explicit-constructor): it stands in for a double
  Traced(double constant = 0) : value(constant) {}
  /// An input.
  Traced(double given, Tape& on) : value(given), tape(&on), number(on.note()) {}

  friend Traced operator+(const Traced& a, const Traced& b) {
    return result(a.value + b.value, a, 1, b, 1);
  }
  friend Traced operator-(const Traced& a, const Traced& b) {
    return result(a.value - b.value, a, 1, b, -1);
  }
  friend Traced operator*(const Traced& a, const Traced& b) {
    return result(a.value * b.value, a, b.value, b, a.value);
  }
  friend Traced operator/(const Traced& a, const Traced& b) {
    const double quotient = a.value / b.value;
    return result(quotient, a, 1 / b.value, b, -quotient / b.value);
  }
  friend Traced operator-(const Traced& a) { return 0 - a; }
  friend Traced abs(const Traced& a) { return a.value < 0 ? -a : a; }
  friend Traced lerp(const Traced& a, const Traced& b, const Traced& share) {
    return (1 - share) * a + share * b;
  }
  friend bool operator==(const Traced& a, const Traced& b) { return a.value == b.value; }
  friend std::partial_ordering operator<=>(const Traced& a, const Traced& b) {
    return a.value <=> b.value;
  }

  double value;
  /// Null for a constant.
  Tape* tape = nullptr;
  std::size_t number = Tape::nothing;

 private:
  static Traced result(double found, const Traced& a, double by_a, const Traced& b, double by_b) {
    Traced traced = found;
    traced.tape = a.tape != nullptr ? a.tape : b.tape;
    if (traced.tape != nullptr)
      traced.number = traced.tape->note({a.number, b.number}, {by_a, by_b});
    return traced;
  }
};

/// The nodes of one array that a formula has read.
class TracedNodes {
 public:
  struct Input {
    std::int64_t node;
    Traced value;
  };

  Traced read(std::int64_t node, double value, Tape& tape) {
    const auto known = std::ranges::find(inputs, node, &Input::node);
    if (known != inputs.end()) return known->value;
    inputs.push_back({node, Traced(value, tape)});
    return inputs.back().value;
  }

  std::vector<Input> inputs;
};

}  // namespace amarch::solver
