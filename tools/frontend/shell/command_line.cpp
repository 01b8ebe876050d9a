#include "frontend/shell/command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/CLI.hpp>

#include <memory>
#include <stdexcept>
#include <utility>

namespace amarch::frontend {
namespace {

/// CLI11 2.5 and later would reflow the examples, and leave the usage line without its label.
class HelpFormatter final : public CLI::Formatter {
 public:
  HelpFormatter() {
    column_width(34);
    [](auto& self) {
      if constexpr (requires { self.enable_footer_formatting(false); })
        self.enable_footer_formatting(false);
    }(*this);
  }

  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string line = Formatter::make_usage(app, std::move(name));
    line.erase(0, line.find_first_not_of('\n'));
    return line.starts_with("Usage") ? line : "Usage: " + line;
  }
};

}  // namespace

void Group::custom(Text name, Text form, Text help, const std::function<void(Text)>& parse,
                   Occurs occurs) {
  const auto parse_all = [name, parse](const CLI::results_t& texts) {
    try {
      for (Text text : texts) parse(text);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(name + ": " + error.what());
    }
    return true;
  };
  CLI::Option* const option =
      command_.add_option(name, CLI::callback_t(parse_all), help)->type_name(form)->group(heading_);
  if (occurs == Occurs::once) option->required();
  if (occurs == Occurs::repeatedly) option->take_all();
}

void Group::flag(Text name, bool& target, Text help) {
  command_
      .add_flag_callback(
          name, [&target] { target = true; }, help)
      ->group(heading_);
}

CommandLine::CommandLine(Text program, Text summary, Text footer)
    : app_(std::make_unique<CLI::App>(summary, program)) {
  const auto version = [] {
    return fmt::format("amarch {}\nschedulers: {}\nsimd targets: {}", AMARCH_VERSION,
                       fmt::join(scheduler_names(), " "), fmt::join(simd_targets(), " "));
  };
  app_->set_version_flag("--version", version,
                         "Print the version, this CPU's vector targets and the schedulers");
  app_->require_subcommand(0, 1);
  app_->formatter(std::make_shared<HelpFormatter>());
  app_->footer(footer);
}

CommandLine::~CommandLine() = default;

CLI::App& CommandLine::add_command(Text name, Text summary, Text footer,
                                   const std::function<void()>& chosen) {
  CLI::App& command = *app_->add_subcommand(name, summary);
  if (!footer.empty()) command.footer(footer);
  command.callback(chosen);
  return command;
}

bool CommandLine::parse(int argc, const char* const* argv) {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app_->exit(help_or_version);
    return false;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(fmt::format("{} (see --help)", error.what()));
  }
  return true;
}

std::string examples(const std::vector<std::string>& commands, Text program) {
  std::string text = "Examples:";
  for (Text command : commands) text += fmt::format("\n  {} {}", program, command);
  return text;
}

}  // namespace amarch::frontend
