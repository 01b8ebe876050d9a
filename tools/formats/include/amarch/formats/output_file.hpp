#pragma once

#include <amarch/formats/file_error.hpp>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace amarch::formats {

/// A file that appears whole or not at all: bytes go to a temporary file beside it, which `commit`
/// renames. Where the file system allows, that file has no name until then, so not even a kill
/// leaves it behind. A file that is replaced keeps its mode, and a link is followed. A stream is
/// written directly. Throws `FileError`.
class OutputFile {
 public:
  /// With `many`, the temporary file has a name from the start, by which others can write to it.
  enum class Writers { one, many };

  explicit OutputFile(std::filesystem::path path, Writers writers = Writers::one);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& temporary_path() const { return temporary_; }

  /// Claims space for the file's final size, where the file system can.
  void reserve(std::size_t bytes);
  void write(std::span<const std::byte> bytes);
  void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
  void commit();

 private:
  void open_unnamed(unsigned mode);
  void name_temporary(const auto& create);

  std::filesystem::path path_;
  std::filesystem::path target_;     // path_ with symbolic links followed
  std::filesystem::path temporary_;  // empty when there is none to remove
  int descriptor_ = -1;
  bool unnamed_ = false;
};

/// The open descriptor that a name such as `-`, `/dev/stdout` or `/dev/fd/3` stands for.
std::optional<int> descriptor_named_by(const std::filesystem::path& path);

/// Whether the name is that of such a descriptor, a device or a pipe.
bool is_stream(const std::filesystem::path& path);

/// Throws now what `OutputFile` would throw on opening, and leaves nothing behind.
void check_writable(const std::filesystem::path& path);

/// Makes a committed file, and its name, outlast a power cut.
void sync_to_disk(const std::filesystem::path& path);

/// The extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace amarch::formats
