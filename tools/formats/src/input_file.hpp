#pragma once

#include <amarch/formats/file_error.hpp>
#include <amarch/formats/progress.hpp>

#include <fmt/format.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace amarch::formats {

/// A file or pipe, read from start to end straight into the caller's memory. Throws `FileError`.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path, Progress progress = {});
  /// Fills some of the bytes, and returns how many; 0 at the end.
  using Source = std::function<std::size_t(std::span<std::byte>)>;
  /// For a part of the file at `path`, such as a member of an archive.
  InputFile(std::filesystem::path path, std::uint64_t size, Source source, Progress progress);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Bytes not yet read; unknown for a pipe.
  [[nodiscard]] std::optional<std::uint64_t> remaining() const;

  /// The next `length` bytes, or all that are left, without taking them. Valid until the next call.
  std::string_view peek(std::size_t length);

  /// Fills `bytes` unless the file ends first, and returns how many it filled.
  std::size_t read(std::span<std::byte> bytes);

  /// The next `length` bytes, or all that are left.
  std::string take(std::size_t length);
  std::string take_rest();

  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> reason, Arguments&&... arguments) const {
    throw FileError(path_, fmt::format(reason, std::forward<Arguments>(arguments)...));
  }

  /// For what a reader leaves out, or takes on trust. The message gets the file's name.
  template <class... Arguments>
  void warn(fmt::format_string<Arguments...> what, Arguments&&... arguments) const {
    warnings_.push_back(path_.string() + ": " +
                        fmt::format(what, std::forward<Arguments>(arguments)...));
  }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::size_t fetch(std::span<std::byte> bytes);
  void fetch_in_parallel(std::span<std::byte> bytes);

  std::filesystem::path path_;
  Progress progress_;
  Source source_;
  int descriptor_ = -1;
  std::optional<std::uint64_t> size_;
  /// Bytes fetched, including those in `ahead_`.
  std::uint64_t position_ = 0;
  std::string ahead_;
  mutable std::vector<std::string> warnings_;
};

}  // namespace amarch::formats
