#include "input_file.hpp"

#include <amarch/formats/memory.hpp>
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
/// Bytes between two reports of progress.
constexpr std::size_t stride = 16 * piece_size;

}  // namespace

InputFile::InputFile(std::filesystem::path path, Progress progress)
    : path_(std::move(path)),
      progress_(std::move(progress)),
      descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw FileError(path_, "cannot read", errno);
  struct stat status = {};
  if (::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
}

InputFile::InputFile(std::filesystem::path path, std::uint64_t size, Source source,
                     Progress progress)
    : path_(std::move(path)),
      progress_(std::move(progress)),
      source_(std::move(source)),
      size_(size) {}

InputFile::~InputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::optional<std::uint64_t> InputFile::remaining() const {
  if (!size_) return std::nullopt;
  return std::max(*size_, position_) - position_ + ahead_.size();
}

std::string_view InputFile::peek(std::size_t length) {
  if (const std::size_t held = ahead_.size(); held < length) {
    ahead_.resize(length);
    ahead_.resize(held + fetch(std::as_writable_bytes(std::span(ahead_)).subspan(held)));
  }
  return std::string_view(ahead_).substr(0, length);
}

std::size_t InputFile::read(std::span<std::byte> bytes) {
  std::size_t filled = std::min(ahead_.size(), bytes.size());
  std::ranges::copy(std::as_bytes(std::span(ahead_)).first(filled), bytes.begin());
  ahead_.erase(0, filled);
  while (filled < bytes.size()) {
    const std::size_t got = fetch(bytes.subspan(filled, std::min(bytes.size() - filled, stride)));
    if (got == 0) break;
    filled += got;
    if (progress_)
      progress_(size_ ? static_cast<double>(position_) /
                            static_cast<double>(std::max(*size_, position_))
                      : 0);
  }
  return filled;
}

std::string InputFile::take(std::size_t length) {
  std::string text(length, '\0');
  text.resize(read(std::as_writable_bytes(std::span(text))));
  return text;
}

std::string InputFile::take_rest() {
  std::string text;
  while (!peek(1).empty()) {
    const std::size_t held = text.size();
    const std::size_t more = remaining().value_or(held + 4096);
    require_memory(static_cast<double>(held + more), "reading " + path_.string());
    text.resize(held + more);
    text.resize(held + read(std::as_writable_bytes(std::span(text)).subspan(held)));
  }
  return text;
}

std::size_t InputFile::fetch(std::span<std::byte> bytes) {
  if (!source_ && bytes.size() > piece_size && size_ >= position_ + bytes.size()) {
    fetch_in_parallel(bytes);
    return bytes.size();
  }
  std::size_t filled = 0;
  while (filled < bytes.size()) {
    const ssize_t got = source_ ? static_cast<ssize_t>(source_(bytes.subspan(filled)))
                                : ::read(descriptor_, bytes.data() + filled, bytes.size() - filled);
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
void InputFile::fetch_in_parallel(std::span<std::byte> bytes) {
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
