#include "input_file.hpp"

#include <amarch/formats/file_error.hpp>
#include <amarch/scheduler.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>
#include <vector>

namespace amarch::formats {
namespace {

constexpr std::size_t piece_size = std::size_t{8} << 20U;
constexpr unsigned most_readers = 4;

}  // namespace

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
  if (bytes.size() > piece_size && remaining().value_or(0) >= bytes.size()) {
    read_in_parallel(bytes);
    return bytes.size();
  }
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

/// Clearing fresh pages and copying into them takes longer than a fast disk does.
void InputFile::read_in_parallel(std::span<std::byte> bytes) {
  std::vector<Work<std::size_t>> starts;
  for (std::size_t start = 0; start < bytes.size(); start += piece_size)
    starts.push_back({start, static_cast<double>(start)});
  const auto read_piece = [&](std::size_t next, double /*priority*/, Worker<std::size_t>&) {
    for (const std::size_t end = std::min(next + piece_size, bytes.size()); next < end;) {
      const ssize_t got =
          ::pread(descriptor_, &bytes[next], end - next, static_cast<off_t>(position_ + next));
      if (got == 0) throw FileError(path_, "was truncated while it was being read");
      if (got > 0)
        next += static_cast<std::size_t>(got);
      else if (errno != EINTR)
        throw FileError(path_, "cannot read", errno);
    }
  };
  for_each(std::move(starts), read_piece,
           {.threads = std::min(default_threads(), most_readers), .scheduler = "strict"});
  position_ += bytes.size();
  if (::lseek(descriptor_, static_cast<off_t>(position_), SEEK_SET) < 0)
    throw FileError(path_, "cannot read", errno);
}

}  // namespace amarch::formats
