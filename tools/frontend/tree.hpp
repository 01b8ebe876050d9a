#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace amarch::frontend {

/// A report, built once and then written as JSON or handed to Python.
class Tree {
 public:
  using List = std::vector<Tree>;
  using Object = std::vector<std::pair<std::string, Tree>>;

  /// Null.
  Tree() = default;
  // NOLINTBEGIN(google-explicit-constructor): a report is written as a literal
  Tree(bool flag) : value(flag) {}
  Tree(std::signed_integral auto number) : value(std::int64_t{number}) {}
  Tree(std::unsigned_integral auto number) : value(std::uint64_t{number}) {}
  Tree(double number) : value(number) {}
  Tree(const char* words) : value(std::string(words)) {}
  Tree(std::string words) : value(std::move(words)) {}
  Tree(Object members) : value(std::move(members)) {}
  template <class Item>
  Tree(const std::vector<Item>& items) : value(List(items.begin(), items.end())) {}
  // NOLINTEND(google-explicit-constructor)

  bool operator==(const Tree& other) const;

  /// These two are for an object. Members keep their order, and of two with one key the later
  /// counts.
  void add(std::string key, Tree member);
  void add_all(const Tree& object);

  /// As the command line spells it.
  [[nodiscard]] std::string text() const;

  std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string, List, Object>
      value;
};

}  // namespace amarch::frontend
