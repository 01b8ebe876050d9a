#include "results.hpp"

#include <algorithm>
#include <iterator>

namespace amarch::python {

nb::object table_of(std::span<const Position> rows) {
  std::vector<double> values;
  values.reserve(3 * rows.size());
  for (const Position& row : rows) values.insert(values.end(), row.begin(), row.end());
  return ndarray_of(std::move(values), {std::ssize(rows), 3});
}

nb::list list_of(const std::vector<Ray>& rays, const Problem& problem,
                 const frontend::Frame& frame) {
  const std::ptrdiff_t axes = std::ssize(problem.shape);
  nb::list all;
  for (const Ray& ray : rays) {
    std::vector<double> rows;
    rows.reserve(problem.shape.size() * ray.size());
    for (const RayPoint& point : ray)
      std::copy_n(frame.outward(point.at).begin(), axes, std::back_inserter(rows));
    all.append(ndarray_of(std::move(rows), {std::ssize(ray), axes}));
  }
  return all;
}

nb::object text_of(std::string_view text) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size is given
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::object object_of(const frontend::Tree& tree) {
  if (tree.is_object()) {
    nb::dict members;
    for (auto member = tree.begin(); member != tree.end(); ++member)
      members[member.key().c_str()] = object_of(*member);
    return members;
  }
  if (tree.is_array()) {
    nb::list items;
    for (const frontend::Tree& item : tree) items.append(object_of(item));
    return items;
  }
  if (tree.is_string()) return text_of(tree.get_ref<const std::string&>());
  if (tree.is_boolean()) return nb::cast(tree.get<bool>());
  if (tree.is_number_integer()) return nb::cast(tree.get<std::int64_t>());
  return tree.is_null() ? nb::none() : nb::cast(tree.get<double>());
}

}  // namespace amarch::python
