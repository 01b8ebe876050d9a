#include "failure.hpp"

#include <algorithm>
#include <cstdio>
#include <new>
#include <stdexcept>

namespace amarch::cli {

Failure describe(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Stopped&) {
    return {.message = "interrupted"};
  } catch (const InputError& error) {
    const bool bad_speed = error.cause() == InputError::Cause::speed;
    return {.message =
                error.what() +
                std::string(bad_speed ? "; --nodata makes obstacles of missing values" : "")};
  } catch (const NotConverged& error) {
    return {ExitStatus::check_failed, error.what()};
  } catch (const std::bad_alloc&) {
    return {.message = "not enough memory for a problem of this size"};
  } catch (const std::exception& error) {
    return {.message = error.what()};
  }
}

int announce(const char* program, Failure failure) {
  // A message may quote a file's name or contents, and must still be one line.
  std::ranges::replace_if(
      failure.message, [](unsigned char letter) { return letter < ' '; }, '?');
  std::fprintf(stderr, "%s: %s\n", program, failure.message.c_str());
  return static_cast<int>(failure.status);
}

void flush_output() {
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
}

}  // namespace amarch::cli
