// Declares options to CLI11, while `parse_value` reads their values.
#pragma once

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include "frontend/shell/names.hpp"
#include "frontend/shell/parse_value.hpp"

namespace amarch::cli {

using Text = const std::string&;

std::string alternatives(const auto& choices) {
  return fmt::format("{}", fmt::join(choices, "|"));
}

/// Adds options to a command, under one heading of its help.
class Group {
 public:
  Group(CLI::App& command, std::string heading) : command_(command), heading_(std::move(heading)) {}

  CLI::Option* custom(Text name, Text form, Text help, const std::function<void(Text)>& parse) {
    const auto parse_all = [name, parse](const CLI::results_t& texts) {
      try {
        for (Text text : texts) parse(text);
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(name + ": " + error.what());
      }
      return true;
    };
    return command_.add_option(name, CLI::callback_t(parse_all), help)
        ->type_name(form)
        ->group(heading_);
  }

  CLI::Option* value(Text name, Text form, auto& target, Text help) {
    return custom(name, form, help, [&target](Text text) { parse_value(text, target); });
  }

  void repeated(Text name, Text form, auto& list, Text help) {
    custom(name, form, help, [&list](Text text) {
      parse_value(text, list.emplace_back());
    })->take_all();
  }

  template <class Enum>
  CLI::Option* choice(Text name, Enum& target, Text help) {
    return value(name, alternatives(names<Enum>), target,
                 fmt::format("{} (default: {})", help, name_of(target)));
  }

  void flag(Text name, bool& target, Text help) {
    command_
        .add_flag_callback(
            name, [&target] { target = true; }, help)
        ->group(heading_);
  }

 private:
  CLI::App& command_;
  std::string heading_;
};

}  // namespace amarch::cli
