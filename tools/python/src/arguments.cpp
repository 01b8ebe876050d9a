#include "arguments.hpp"

#include <amarch/internal/names.hpp>

#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <string>
#include <type_traits>

namespace amarch::python {
namespace {

using AnyArray = nb::ndarray<nb::ro, nb::c_contig, nb::device::cpu>;

template <class Number, class Shape>
auto array_of(nb::handle array) {
  return nb::cast<nb::ndarray<const Number, Shape, nb::c_contig, nb::device::cpu>>(array, false);
}

template <class Number>
std::vector<std::array<Number, 3>> rows_of(nb::handle array) {
  const auto table = array_of<Number, nb::shape<-1, 3>>(array);
  std::vector<std::array<Number, 3>> rows(table.shape(0));
  for (std::size_t row = 0; row < rows.size(); ++row)
    std::copy_n(table.data() + 3 * row, 3, rows[row].begin());
  return rows;
}

template <class Start, class Number>
std::vector<Start> starts_of(nb::handle starts) {
  const auto places = rows_of<Number>(starts.attr("at"));
  const auto times = array_of<double, nb::ndim<1>>(starts.attr("time"));
  std::vector<Start> all(places.size());
  for (std::size_t row = 0; row < all.size(); ++row) all[row] = {places[row], times(row)};
  return all;
}

/// One keyword argument.
class Keyword {
 public:
  Keyword(nb::handle name, nb::handle value) : name_(nb::cast<std::string>(name)), value_(value) {}

  /// False if this is another keyword.
  template <class Target>
  bool sets(const char* name, Target& target) const {
    if (name_ != name) return false;
    if (!value_.is_none()) read(target);
    return true;
  }

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  [[nodiscard]] std::string must_be(const std::string& wanted) const {
    return name_ + " must be " + wanted + ", not " + nb::repr(value_).c_str();
  }

  template <class Target>
  void read_as(const char* wanted, Target& target) const {
    if (!nb::try_cast(value_, target)) throw nb::type_error(must_be(wanted).c_str());
  }

  void read(std::string& text) const { read_as("a string", text); }

  void read(bool& flag) const {
    if (!nb::isinstance<nb::str>(value_))
      flag = static_cast<bool>(nb::bool_(value_));
    else
      read_as("True or False", flag);
  }

  void read(double& number) const {
    if (name_ != "bin_width" || !value_.equal(nb::str("auto"))) read_as("a number", number);
  }

  void read(std::vector<std::int64_t>& extents) const {
    if (std::int64_t one = 0; nb::try_cast(value_, one))
      extents = {one};
    else
      read_as("one integer for each axis", extents);
  }

  template <class Value>
  void read(std::optional<Value>& value) const {
    read(value.emplace());
  }

  template <std::integral Integer>
  void read(Integer& number) const {
    if (PyIndex_Check(value_.ptr()) == 0) throw nb::type_error(must_be("an integer").c_str());
    if (!nb::try_cast(value_, number))
      throw nb::value_error(must_be("small and not negative").c_str());
  }

  template <class Enum>
  std::enable_if_t<std::is_enum_v<Enum>> read(Enum& choice) const {
    std::string text;
    read(text);
    const auto found = std::ranges::find(names<Enum>, text);
    if (found == names<Enum>.end()) {
      std::string all;
      for (const char* name : names<Enum>) all.append(all.empty() ? "one of " : ", ").append(name);
      throw nb::value_error(must_be(all).c_str());
    }
    choice = static_cast<Enum>(found - names<Enum>.begin());
  }

  std::string name_;
  nb::handle value_;
};

bool sets_method(const Keyword& keyword, SolveOptions& options) {
  return keyword.sets("factored", options.factored) || keyword.sets("order", options.order) ||
         keyword.sets("schedule", options.schedule) || keyword.sets("grain", options.grain) ||
         keyword.sets("operator", options.update_operator) ||
         keyword.sets("tracking", options.tracking) ||
         keyword.sets("fim_epsilon", options.fim_epsilon) || keyword.sets("tile", options.tile) ||
         keyword.sets("simd", options.simd) || keyword.sets("count_work", options.count_work);
}

bool sets_scheduler(const Keyword& keyword, SchedulerOptions& options) {
  return keyword.sets("threads", options.threads) || keyword.sets("scheduler", options.scheduler) ||
         keyword.sets("bin_width", options.bin_width) ||
         keyword.sets("chunk_size", options.chunk_size) ||
         keyword.sets("bin_order", options.bin_order) || keyword.sets("steal", options.steal) ||
         keyword.sets("steal_amount", options.steal_amount) ||
         keyword.sets("drift", options.drift) || keyword.sets("pin", options.pin) ||
         keyword.sets("topology", options.topology) || keyword.sets("simulate", options.simulate);
}

}  // namespace

Values values_of(nb::handle array) {
  const auto values = nb::cast<AnyArray>(array, false);
  if (values.dtype() == nb::dtype<float>())
    return std::span(static_cast<const float*>(values.data()), values.size());
  if (values.dtype() != nb::dtype<double>()) throw nb::type_error("expected float32 or float64");
  return std::span(static_cast<const double*>(values.data()), values.size());
}

std::vector<Position> positions_of(nb::handle array) {
  return rows_of<double>(array);
}

Problem problem_of(nb::handle problem) {
  const nb::object speed = problem.attr("speed");
  const nb::object level_set = problem.attr("level_set");
  return {.shape = nb::cast<std::vector<std::int64_t>>(speed.attr("shape")),
          .spacing = nb::cast<std::vector<double>>(problem.attr("spacing")),
          .origin = nb::cast<std::vector<double>>(problem.attr("origin")),
          .speed = values_of(speed),
          .source_nodes = starts_of<NodeTime, std::int64_t>(problem.attr("source_nodes")),
          .sources = starts_of<Source, double>(problem.attr("sources")),
          .boundary = starts_of<NodeTime, std::int64_t>(problem.attr("boundary")),
          .level_set = level_set.is_none() ? Values() : values_of(level_set),
          .max_time = nb::cast<double>(problem.attr("max_time")),
          .snap = nb::cast<double>(problem.attr("snap"))};
}

SolveOptions options_of(const nb::dict& keywords) {
  SolveOptions options;
  for (const auto& [name, value] : keywords) {
    const Keyword keyword(name, value);
    if (!sets_method(keyword, options) && !sets_scheduler(keyword, options.scheduling))
      throw nb::type_error(("unexpected keyword argument '" + keyword.name() + "'").c_str());
  }
  return options;
}

}  // namespace amarch::python
