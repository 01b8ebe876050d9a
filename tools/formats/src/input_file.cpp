#include "input_file.hpp"

#include <amarch/formats/file_error.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace amarch::formats {

InputFile::InputFile(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw FileError(path_, "cannot read", errno);
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

std::optional<std::uint64_t> InputFile::remaining() const {
  struct stat status = {};
  if (::fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return std::max(static_cast<std::uint64_t>(status.st_size), position_) - position_;
}

std::size_t InputFile::read(std::span<std::byte> bytes) {
  std::size_t filled = 0;
  while (filled < bytes.size()) {
    const ssize_t got = ::read(descriptor_, bytes.data() + filled, bytes.size() - filled);
    if (got == 0) break;
    if (got > 0)
      filled += static_cast<std::size_t>(got);
    else if (errno != EINTR)
      throw FileError(path_, "cannot read", errno);
  }
  position_ += filled;
  return filled;
}

}  // namespace amarch::formats
