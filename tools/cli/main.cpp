#include <algorithm>
#include <csignal>
#include <cstdio>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>
#include <variant>

#include "command_line.hpp"
#include "interrupts.hpp"

namespace {

using amarch::cli::ExitStatus;

ExitStatus run_program(int argc, const char* const* argv) {
  const auto command = amarch::cli::parse_command_line(argc, argv);
  if (!command) return ExitStatus::done;
  const ExitStatus status = std::visit([](const auto& chosen) { return run(chosen); }, *command);
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  return status;
}

int fail(ExitStatus status, std::string message) {
  // A message may quote a file's name or contents, and must still be one line.
  std::ranges::replace_if(
      message, [](unsigned char letter) { return letter < ' '; }, '?');
  std::fprintf(stderr, "amarch: %s\n", message.c_str());
  return static_cast<int>(status);
}

}  // namespace

int main(int argc, char** argv) {
  // Outgrowing a file size limit then fails like any other write, and is cleaned up.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    amarch::cli::watch_for_interrupts();
    const ExitStatus status = run_program(argc, argv);
    amarch::cli::end_if_interrupted();
    return static_cast<int>(status);
  } catch (const amarch::Stopped&) {
    const int status = fail(ExitStatus::bad_input, "interrupted");
    amarch::cli::end_if_interrupted();
    return status;
  } catch (const amarch::InputError& error) {
    const bool bad_speed = error.cause() == amarch::InputError::Cause::speed;
    return fail(ExitStatus::bad_input,
                error.what() +
                    std::string(bad_speed ? "; --nodata makes obstacles of missing values" : ""));
  } catch (const amarch::NotConverged& error) {
    return fail(ExitStatus::check_failed, error.what());
  } catch (const std::bad_alloc&) {
    return fail(ExitStatus::bad_input, "not enough memory for a problem of this size");
  } catch (const std::exception& error) {
    return fail(ExitStatus::bad_input, error.what());
  }
}
