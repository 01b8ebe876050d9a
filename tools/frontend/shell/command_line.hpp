// Declares commands and their options. CLI11 splits the line and prints the help, and `parse_value`
// reads the values. Only command_line.cpp includes CLI11, which is slow to compile.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "frontend/shell/parse_value.hpp"

namespace CLI {
class App;
}  // namespace CLI

namespace amarch::frontend {

using Text = const std::string&;

enum class Occurs { at_most_once, once, repeatedly };

/// Adds options to a command, under one heading of its help.
class Group {
 public:
  Group(CLI::App& command, std::string heading) : command_(command), heading_(std::move(heading)) {}

  void custom(Text name, Text form, Text help, const std::function<void(Text)>& parse,
              Occurs occurs = Occurs::at_most_once);

  void value(Text name, Text form, auto& target, Text help, Occurs occurs = Occurs::at_most_once) {
    custom(
        name, form, help, [&target](Text text) { parse_value(text, target); }, occurs);
  }

  void repeated(Text name, Text form, auto& list, Text help) {
    custom(
        name, form, help, [&list](Text text) { parse_value(text, list.emplace_back()); },
        Occurs::repeatedly);
  }

  void flag(Text name, bool& target, Text help);

 private:
  CLI::App& command_;
  std::string heading_;
};

class CommandLine {
 public:
  CommandLine(Text program, Text summary, Text footer);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine();

  /// `chosen` is called if the line names this command, once its options are read.
  CLI::App& add_command(Text name, Text summary, Text footer, const std::function<void()>& chosen);

  /// False after printing the help or the version. Throws `std::invalid_argument`.
  bool parse(int argc, const char* const* argv);

 private:
  std::unique_ptr<CLI::App> app_;
};

/// A footer for the help.
std::string examples(const std::vector<std::string>& commands, Text program = "amarch");

}  // namespace amarch::frontend
