#include <amarch/formats/output_file.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <optional>
#include <tuple>
#include <utility>

#include "ascii.hpp"

namespace amarch::formats {
namespace {

namespace fs = std::filesystem;

constexpr const char* cannot_write = "cannot write";

/// What is at the path now. Throws if we may not replace it, which a rename would not notice.
fs::file_status replaceable_status(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (!fs::status_known(status)) throw FileError(path, cannot_write, error.value());
  if (fs::is_directory(status)) throw FileError(path, cannot_write, EISDIR);
  if (fs::exists(status) && ::access(path.c_str(), W_OK) != 0)
    throw FileError(path, cannot_write, errno);
  return status;
}

/// The open descriptor that this very name stands for, without following a link at its end.
std::optional<int> descriptor_at(const fs::path& path) {
  if (path == "-") return STDOUT_FILENO;
  std::error_code unknown;
  const fs::path folder = fs::canonical(fs::absolute(path, unknown).parent_path(), unknown);
  if (unknown || (folder != fs::canonical("/proc/self/fd", unknown) && folder != "/dev/fd"))
    return std::nullopt;
  return parse_plain<int>(path.filename().string());
}

/// Follows links, even to a file that is not there yet, but not through a descriptor's name.
fs::path link_target(fs::path path) {
  constexpr int most_links = 40;
  std::error_code unknown;
  for (int link = 0; link < most_links && !descriptor_at(path) && fs::is_symlink(path, unknown);
       ++link) {
    const fs::path next = fs::read_symlink(path);
    path = next.is_absolute() ? next : (path.has_parent_path() ? path.parent_path() : ".") / next;
  }
  return path;
}

std::string name_of_descriptor(int descriptor) {
  return fmt::format("/proc/self/fd/{}", descriptor);
}

}  // namespace

/// Tries names until `create(name)` makes a new file.
void OutputFile::name_temporary(const auto& create) {
  for (unsigned attempt = 0; temporary_.empty(); ++attempt) {
    fs::path name = target_.parent_path() / fmt::format(".amarch-{}-{}.tmp", ::getpid(), attempt);
    if (create(name.c_str()))
      temporary_ = std::move(name);
    else if (errno != EEXIST)
      throw FileError(path_, cannot_write, errno);
  }
}

void OutputFile::open_unnamed(unsigned mode) {
  const fs::path folder = target_.has_parent_path() ? target_.parent_path() : ".";
  descriptor_ = ::open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, mode);
  if (descriptor_ < 0) return;
  // Without /proc it could never be given a name.
  unnamed_ = ::access(name_of_descriptor(descriptor_).c_str(), F_OK) == 0;
  if (!unnamed_) ::close(std::exchange(descriptor_, -1));
}

OutputFile::OutputFile(fs::path path, Writers writers)
    : path_(std::move(path)), target_(link_target(path_)) {
  // Opening it again by name would lose its place in the file, and whether it appends.
  if (const std::optional<int> open = descriptor_at(target_)) {
    const int flags = ::fcntl(*open, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) throw FileError(path_, cannot_write, EBADF);
    descriptor_ = ::fcntl(*open, F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) throw FileError(path_, cannot_write, errno);
    return;
  }
  const fs::file_status status = replaceable_status(path_);
  if (fs::is_other(status)) {
    descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) throw FileError(path_, cannot_write, errno);
    return;
  }

  struct stat earlier = {};
  const bool replaces = ::stat(target_.c_str(), &earlier) == 0;
  const mode_t mode = replaces ? earlier.st_mode & 0777U : 0666;
  if (writers == Writers::one) open_unnamed(mode);
  if (!unnamed_) {
    name_temporary([&](const char* name) {
      descriptor_ = ::open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
      return descriptor_ >= 0;
    });
  }
  if (!replaces) return;
  // Only root may give a file away, and some file systems have no owners or modes.
  if (::fchown(descriptor_, earlier.st_uid, earlier.st_gid) != 0)
    std::ignore = ::fchown(descriptor_, static_cast<uid_t>(-1), earlier.st_gid);
  // The umask has narrowed it.
  ::fchmod(descriptor_, mode);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::reserve(std::size_t bytes) {
  if (::fallocate(descriptor_, 0, 0, static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)
    throw FileError(path_, cannot_write, errno);
}

void OutputFile::write(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0)
      bytes = bytes.subspan(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      throw FileError(path_, cannot_write, errno);
  }
}

void OutputFile::commit() {
  if (unnamed_) {
    // A link cannot replace a file, so it needs the rename too.
    const std::string source = name_of_descriptor(descriptor_);
    name_temporary([&](const char* name) {
      return ::linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
    });
  }
  // Network file systems report a full disk only on closing.
  if (::close(std::exchange(descriptor_, -1)) != 0) throw FileError(path_, cannot_write, errno);
  if (temporary_.empty()) return;
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0)
    throw FileError(path_, cannot_write, errno);
  temporary_.clear();
}

std::optional<int> descriptor_named_by(const fs::path& path) {
  return descriptor_at(link_target(path));
}

bool is_stream(const fs::path& path) {
  std::error_code unknown;
  return descriptor_named_by(path) || fs::is_other(path, unknown);
}

void check_writable(const fs::path& path) {
  // Opening and closing a pipe would end its reader's input.
  if (!descriptor_named_by(path) && fs::is_other(replaceable_status(path))) return;
  const OutputFile trial(path);
}

void sync_to_disk(const fs::path& path) {
  if (is_stream(path) || !fs::is_regular_file(path)) return;
  const fs::path file = fs::canonical(path);
  for (const fs::path& part : {file, file.parent_path()}) {
    const int descriptor = ::open(part.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) continue;
    const int error = ::fsync(descriptor) == 0 ? 0 : errno;
    ::close(descriptor);
    // Some file systems cannot sync a folder.
    if (error != 0 && error != EINVAL) throw FileError(path, cannot_write, error);
  }
}

std::string extension_of(const fs::path& path) {
  return lower_case(path.extension().string());
}

}  // namespace amarch::formats
