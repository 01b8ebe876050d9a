#include "frontend/tree.hpp"

#include <fmt/format.h>

#include <type_traits>

namespace amarch::frontend {

bool Tree::operator==(const Tree& other) const {
  return value == other.value;
}

void Tree::add(std::string key, Tree member) {
  std::get<Object>(value).emplace_back(std::move(key), std::move(member));
}

void Tree::add_all(const Tree& object) {
  for (const auto& [key, member] : std::get<Object>(object.value)) add(key, member);
}

std::string Tree::text() const {
  const auto spell = []<class Value>(const Value& held) -> std::string {
    if constexpr (std::is_same_v<Value, List>) {
      std::string joined;
      for (const Tree& item : held) joined.append(joined.empty() ? "" : ",").append(item.text());
      return joined;
    } else if constexpr (std::is_same_v<Value, Object>) {
      std::string joined;
      for (const auto& [key, item] : held)
        joined.append(joined.empty() ? "" : ",").append(key).append("=").append(item.text());
      return joined;
    } else if constexpr (std::is_same_v<Value, std::monostate>) {
      return "";
    } else {
      return fmt::format("{}", held);
    }
  };
  return std::visit(spell, value);
}

}  // namespace amarch::frontend
