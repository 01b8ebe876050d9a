#include "frontend/shell/failure.hpp"

#include <algorithm>
#include <cstdio>
#include <new>
#include <stdexcept>
#include <string_view>

namespace amarch::frontend {
namespace {

/// The library does not know how its options are spelt here.
std::string in_our_words(const InputError& error) {
  std::string message = error.what();
  constexpr std::string_view option = "the option ";
  if (const std::size_t at = message.find(option); at != std::string::npos)
    message.replace(at, option.size(), "--");
  if (error.cause() == InputError::Cause::speed)
    message += "; --nodata makes obstacles of missing values";
  return message;
}

}  // namespace

Failure describe(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Stopped&) {
    return {.message = "interrupted"};
  } catch (const InputError& error) {
    return {.message = in_our_words(error)};
  } catch (const NotConverged& error) {
    return {ExitStatus::check_failed, error.what()};
  } catch (const std::bad_alloc&) {
    return {.message = "not enough memory for a problem of this size"};
  } catch (const std::exception& error) {
    return {.message = error.what()};
  }
}

std::string one_line(std::string message) {
  std::ranges::replace_if(
      message, [](unsigned char letter) { return letter < ' '; }, '?');
  return message;
}

int announce(const char* program, const Failure& failure) {
  std::fprintf(stderr, "%s: %s\n", program, one_line(failure.message).c_str());
  return static_cast<int>(failure.status);
}

void flush_output() {
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
}

}  // namespace amarch::frontend
