#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <system_error>

namespace amarch::formats {

/// A file that cannot be read or written. `what()` is one line that starts with the file's name.
class FileError : public std::runtime_error {
 public:
  FileError(const std::filesystem::path& path, const std::string& reason)
      : std::runtime_error(path.string() + ": " + reason) {}

  /// A failed system call, with its `errno`.
  FileError(const std::filesystem::path& path, const char* action, int error_number)
      : FileError(path, action + (": " + std::generic_category().message(error_number))) {
    error_number_ = error_number;
  }

  /// 0 unless a system call failed.
  [[nodiscard]] int error_number() const { return error_number_; }

 private:
  int error_number_ = 0;
};

}  // namespace amarch::formats
