#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>

namespace amarch::formats {

/// A file or pipe, read from start to end straight into the caller's memory. Throws `FileError`.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Bytes not yet read; unknown for a pipe.
  [[nodiscard]] std::optional<std::uint64_t> remaining() const;

  /// Fills `bytes` unless the file ends first, and returns how many it filled.
  std::size_t read(std::span<std::byte> bytes);

 private:
  void read_in_parallel(std::span<std::byte> bytes);

  std::filesystem::path path_;
  int descriptor_;
  std::uint64_t position_ = 0;
};

}  // namespace amarch::formats
