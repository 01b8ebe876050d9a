#pragma once

#include <amarch/formats/file_error.hpp>

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>

namespace amarch::formats {

/// A file that appears whole or not at all: bytes go to a temporary file beside it, which `commit`
/// renames. A device or a pipe is written directly. Throws `FileError`.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::span<const std::byte> bytes);
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path target_;     // path_ with symbolic links followed
  std::filesystem::path temporary_;  // empty when there is none to remove
  int descriptor_ = -1;
};

/// Throws now what `OutputFile` would throw on opening, and leaves nothing behind.
void check_writable(const std::filesystem::path& path);

/// The extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace amarch::formats
