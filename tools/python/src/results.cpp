#include "results.hpp"

#include <algorithm>
#include <iterator>
#include <type_traits>

namespace amarch::python {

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
  const auto convert = []<class Value>(const Value& value) -> nb::object {
    if constexpr (std::is_same_v<Value, frontend::Tree::Object>) {
      nb::dict members;
      for (const auto& [key, member] : value) members[key.c_str()] = object_of(member);
      return members;
    } else if constexpr (std::is_same_v<Value, frontend::Tree::List>) {
      nb::list items;
      for (const frontend::Tree& item : value) items.append(object_of(item));
      return items;
    } else if constexpr (std::is_same_v<Value, std::string>) {
      return text_of(value);
    } else if constexpr (std::is_same_v<Value, std::monostate>) {
      return nb::none();
    } else {
      return nb::cast(value);
    }
  };
  return std::visit(convert, tree.value);
}

}  // namespace amarch::python
