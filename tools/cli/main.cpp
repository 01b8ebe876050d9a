#include <csignal>
#include <exception>
#include <variant>

#include "command_line.hpp"
#include "frontend/shell/failure.hpp"
#include "frontend/shell/interrupts.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

int run_program(int argc, const char* const* argv) {
  try {
    watch_for_interrupts();
    const auto command = parse_command_line(argc, argv);
    if (!command) return 0;
    const ExitStatus status = std::visit([](const auto& chosen) { return run(chosen); }, *command);
    show_warnings();
    flush_output();
    return static_cast<int>(status);
  } catch (const std::exception&) {
    return announce("amarch", describe(std::current_exception()));
  }
}

}  // namespace
}  // namespace amarch::cli

int main(int argc, char** argv) {
  // Outgrowing a file size limit then fails like any other write, and is cleaned up.
  std::signal(SIGXFSZ, SIG_IGN);
  const int status = amarch::cli::run_program(argc, argv);
  amarch::frontend::end_if_interrupted();
  return status;
}
