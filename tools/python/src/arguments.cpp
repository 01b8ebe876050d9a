#include "arguments.hpp"

#include <amarch/internal/names.hpp>

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <string>
#include <type_traits>

#include "frontend/model.hpp"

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

template <class Timed, class Number>
std::vector<Timed> starts_of(nb::handle starts) {
  const auto places = rows_of<Number>(starts.attr("at"));
  const auto times = array_of<double, nb::ndim<1>>(starts.attr("time"));
  std::vector<Timed> all(places.size());
  for (std::size_t row = 0; row < all.size(); ++row) all[row] = {places[row], times(row)};
  return all;
}

/// One keyword argument.
class Keyword {
 public:
  Keyword(nb::handle name, nb::handle value) : name_(nb::cast<std::string>(name)), value_(value) {}

  /// Throws `TypeError` if it is no option, or not one that is allowed in `place`.
  void apply(frontend::Settings& settings, unsigned place) const {
    const auto is_same = [](char in_key, char in_name) {
      return in_key == (in_name == '-' ? '_' : in_name);
    };
    bool found = false;
    for_each_option(settings, [&](const frontend::Option& option, auto& member) {
      if ((option.where & place) == 0 || !std::ranges::equal(name_, option.name, is_same)) return;
      found = true;
      const bool is_auto =
          option.takes_auto() && nb::isinstance<nb::str>(value_) && value_.equal(nb::str("auto"));
      if (!value_.is_none() && !is_auto) read(member);
    });
    if (!found) throw nb::type_error(("unexpected keyword argument '" + name_ + "'").c_str());
  }

 private:
  [[nodiscard]] std::string must_be(const std::string& wanted) const {
    return name_ + " must be " + wanted + ", not " + nb::repr(value_).c_str();
  }

  template <class Target>
  void read_as(const char* wanted, Target& target) const {
    if (!nb::try_cast(value_, target)) throw nb::type_error(must_be(wanted).c_str());
  }

  /// Some are the names of files.
  void read(std::string& text) const {
    if (nb::hasattr(value_, "__fspath__") && nb::try_cast(value_.attr("__fspath__")(), text))
      return;
    read_as("a string", text);
  }

  void read(std::map<std::string, double>& values) const { read_as("a dict of numbers", values); }

  void read(bool& flag) const {
    if (!nb::isinstance<nb::str>(value_))
      flag = static_cast<bool>(nb::bool_(value_));
    else
      read_as("True or False", flag);
  }

  /// The package takes these keywords itself.
  void read(std::vector<std::string>& words) const { read_as("arrays", words); }

  void read(double& number) const { read_as("one number", number); }

  void read(std::vector<std::int64_t>& extents) const {
    if (std::int64_t one = 0; nb::try_cast(value_, one))
      extents = {one};
    else
      read_as("one integer for each axis", extents);
  }

  /// The package has made a list of bools of whatever was given.
  void read(std::vector<bool>& flags) const { read_as("a bool, or one for each axis", flags); }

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

void take_geometry(nb::handle given, Problem& problem) {
  for (const nb::handle line : given.attr("coordinates")) {
    const auto nodes = array_of<double, nb::ndim<1>>(line);
    problem.coordinates.emplace_back(nodes.data(), nodes.data() + nodes.size());
  }
  for (const nb::handle factor : given.attr("anisotropy"))
    problem.anisotropy.push_back(nb::isinstance<nb::float_>(factor)
                                     ? Anisotropy(nb::cast<double>(factor))
                                     : values_of(factor));
  problem.radius = nb::cast<double>(given.attr("radius"));
  if (problem.radius == 0) return;
  // A DataArray's attributes may say more than its names.
  const std::map<std::string, std::string> meant = {
      {"up", "elevation"}, {"down", "depth"}, {"north", "latitude"}, {"east", "longitude"}};
  std::vector<std::string> names;
  for (const nb::handle axis : given.attr("axes")) {
    const auto known = meant.find(nb::cast<std::string>(axis[1]));
    names.push_back(known != meant.end() ? known->second : nb::cast<std::string>(axis[0]));
  }
  problem.sphere_axes = frontend::sphere_axes_of(names, problem.shape.size());
}

}  // namespace

Values values_of(nb::handle array) {
  const auto values = nb::cast<AnyArray>(array, false);
  if (values.dtype() == nb::dtype<float>())
    return std::span(static_cast<const float*>(values.data()), values.size());
  if (values.dtype() != nb::dtype<double>()) throw nb::type_error("expected float32 or float64");
  return std::span(static_cast<const double*>(values.data()), values.size());
}

std::span<const double> doubles_of(nb::handle array) {
  if (array.is_none()) return {};
  return std::get<std::span<const double>>(values_of(array));
}

std::span<const bool> mask_of(nb::handle array) {
  if (array.is_none()) return {};
  const auto mask = nb::cast<nb::ndarray<const bool, nb::c_contig, nb::device::cpu>>(array, false);
  return {mask.data(), mask.size()};
}

std::vector<Position> positions_of(nb::handle array) {
  return rows_of<double>(array);
}

frontend::Settings settings_of(const nb::dict& keywords, unsigned place) {
  frontend::Settings settings;
  for (const auto& [name, value] : keywords) Keyword(name, value).apply(settings, place);
  return settings;
}

frontend::Settings settings_with_problem(nb::handle given, unsigned place) {
  frontend::Settings settings = settings_of(nb::cast<nb::dict>(given.attr("options")), place);
  const nb::object speed = given.attr("speed");
  const nb::object level_set = given.attr("level_set");
  Problem& problem = settings.problem;
  problem.shape = nb::cast<std::vector<std::int64_t>>(speed.attr("shape"));
  problem.spacing = nb::cast<std::vector<double>>(given.attr("spacing"));
  problem.origin = nb::cast<std::vector<double>>(given.attr("origin"));
  problem.speed = values_of(speed);
  take_geometry(given, problem);
  problem.source_nodes = starts_of<NodeTime, std::int64_t>(given.attr("source_nodes"));
  problem.sources = starts_of<Source, double>(given.attr("sources"));
  problem.boundary = starts_of<NodeTime, std::int64_t>(given.attr("boundary"));
  problem.level_set = level_set.is_none() ? Values() : values_of(level_set);
  problem.source_mask = mask_of(given.attr("source_mask"));
  if (const nb::object targets = given.attr("targets"); !targets.is_none())
    problem.targets = positions_of(targets);
  return settings;
}

Survey survey_of(nb::handle given, nb::handle receivers) {
  Survey survey = {starts_of<Source, double>(given.attr("sources")), positions_of(receivers)};
  const nb::object pairs = given.attr("pairs");
  if (pairs.is_none()) return survey;
  const auto table = array_of<std::uint64_t, nb::shape<-1, 2>>(pairs);
  survey.pairs.resize(table.shape(0));
  for (std::size_t row = 0; row < table.shape(0); ++row)
    survey.pairs[row] = {table(row, 0), table(row, 1)};
  return survey;
}

frontend::Frame frame_of(nb::handle given) {
  frontend::Frame frame;
  const nb::object own = given.attr("frame");
  if (own.is_none()) return frame;
  const auto copy = [&](const char* name, Position& to) {
    std::ranges::copy(nb::cast<std::vector<double>>(own.attr(name)), to.begin());
  };
  frame.is_flattened = nb::cast<bool>(own.attr("flattened"));
  frame.radius = nb::cast<double>(own.attr("radius"));
  copy("signs", frame.signs);
  copy("rounding", frame.rounding.emplace());
  return frame;
}

formats::Medium medium_of(nb::handle given) {
  const auto shape = nb::cast<formats::Shape>(given[0].attr("shape"));
  return {frontend::upsampled(values_of(given[0]), shape.size(), Box::whole(shape), 1),
          nb::cast<formats::Shape>(given[1]),
          nb::cast<std::optional<std::size_t>>(given[2]),
          nb::cast<double>(given[3]),
          nb::cast<double>(given[4]),
          nb::cast<double>(given[5])};
}

}  // namespace amarch::python
