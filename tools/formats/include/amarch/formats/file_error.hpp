#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <system_error>

namespace amarch::formats {

/// A file that cannot be read or written. `what()` is one line that starts with the file's name.
class FileError : public std::runtime_error {
 public:
  FileError(const std::filesystem::path& path, const std::string& reason)
      : std::runtime_error(path.string() + ": " + reason), name_length_(path.string().size() + 2) {}

  /// A failed system call, with its `errno`.
  FileError(const std::filesystem::path& path, const char* action, int error_number)
      : FileError(path, action + (": " + std::generic_category().message(error_number))) {
    error_number_ = error_number;
  }

  /// Without the name.
  [[nodiscard]] const char* reason() const { return what() + name_length_; }

  /// 0 unless a system call failed.
  [[nodiscard]] int error_number() const { return error_number_; }

 private:
  std::size_t name_length_;
  int error_number_ = 0;
};

}  // namespace amarch::formats
