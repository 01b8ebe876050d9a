#include "frontend/options.hpp"

#include <amarch/internal/method.hpp>
#include <amarch/scheduler.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>
#include <type_traits>

namespace amarch::frontend {
namespace {

template <class Value>
Tree as_tree(const Value& value) {
  if constexpr (std::is_enum_v<Value>)
    return std::string(name_of(value));
  else if constexpr (std::is_same_v<Value, std::string>)
    return value.empty() ? Tree() : Tree(value);
  else if constexpr (requires { value.has_value(); })
    return value ? as_tree(*value) : Tree();
  else
    return value;
}

/// The names that a value may have; empty if it is no such choice. Only the scheduler is a string
/// that is chosen from a list.
template <class Value>
std::string choices_for(const Value& /*value*/) {
  if constexpr (std::is_enum_v<Value>)
    return fmt::format("{}", fmt::join(names<Value>, "|"));
  else if constexpr (std::is_same_v<Value, std::string>)
    return fmt::format("{}", fmt::join(scheduler_names(), "|"));
  else if constexpr (requires(Value value) { value.has_value(); })
    return choices_for(typename Value::value_type());
  else
    return "";
}

}  // namespace

std::string Option::key() const {
  std::string spelt(name);
  std::ranges::replace(spelt, '-', '_');
  return spelt;
}

std::string text_of(const Tree& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return fmt::format("{}", value.get<double>());
  if (!value.is_structured()) return value.is_null() ? "" : value.dump();
  std::vector<std::string> items;
  for (const auto& item : value.items())
    items.push_back((value.is_object() ? item.key() + "=" : "") + text_of(item.value()));
  return fmt::format("{}", fmt::join(items, ","));
}

std::vector<OptionValue> values_of(const Settings& settings) {
  std::vector<OptionValue> rows;
  const Settings defaults;
  for_each_option(defaults, [&](const Option& option, const auto& member) {
    OptionValue& row = rows.emplace_back(OptionValue{
        option, as_tree(member), true, std::string(option.form), std::string(option.help)});
    if (!row.form.empty()) return;
    row.form = choices_for(member);
    if (!row.form.empty() && !row.value.is_null())
      row.help += fmt::format(" (default: {})", text_of(row.value));
  });
  auto row = rows.begin();
  for_each_option(settings, [&](const Option& /*option*/, const auto& member) {
    Tree value = as_tree(member);
    row->is_default = value == row->value;
    row++->value = std::move(value);
  });
  return rows;
}

Tree options_tree(Settings settings, Grain grain, bool warped) {
  settings.options = with_method_that_runs(settings.options, warped);
  settings.options.grain = grain;
  Tree tree = Tree::object();
  for (const OptionValue& row : values_of(settings)) {
    if (row.option.shown == Option::Shown::no) continue;
    const bool left_to_us = row.option.shown == Option::Shown::automatic && row.is_default;
    tree[row.option.key()] = left_to_us ? Tree("auto") : row.value;
  }
  return tree;
}

std::string scheduler_warning(const Settings& settings) {
  const SchedulerOptions& options = settings.options.scheduling;
  if (options.scheduler == SchedulerOptions().scheduler && options.parameters.empty()) return "";
  const std::vector<std::string> ignored = ignored_policies(options);
  if (ignored.empty()) return "";
  return fmt::format("the scheduler {} ignores {}", options.scheduler, fmt::join(ignored, ", "));
}

void refuse_options_outside(const Settings& settings, unsigned place, std::string_view words) {
  for (const OptionValue& row : values_of(settings)) {
    const std::string value = text_of(row.value);
    if ((row.option.where & place) != 0 || row.is_default || value == row.option.harmless) continue;
    throw std::invalid_argument(fmt::format("--{}{} is not offered {}", row.option.name,
                                            row.form.empty() ? "" : " " + value, words));
  }
}

}  // namespace amarch::frontend
