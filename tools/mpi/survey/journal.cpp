// Only the header is synced, since without it a rerun could not tell the file from someone else's.
// An entry that did not reach the disk fails its checksum, and is solved again.
#include "survey/journal.hpp"

#include <amarch/formats/file_error.hpp>
#include <amarch/formats/output_file.hpp>

#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <span>
#include <utility>

#include "frontend/shell/checksum.hpp"
#include "survey/shot_record.hpp"

namespace amarch::mpi {
namespace {

using formats::FileError;

/// All versions have one layout. The number goes up when a release changes the results that a
/// journal holds, so that it can tell the user of a mixture.
constexpr std::string_view first_line = "amarch survey journal 3\n";
constexpr std::array<std::string_view, 2> older_first_lines = {"amarch survey journal 1\n",
                                                               "amarch survey journal 2\n"};
constexpr std::size_t length_size = sizeof(std::uint64_t);
constexpr std::size_t digest_size = frontend::Checksum::length;

std::string digest_of(std::string_view record) {
  return frontend::checksum(std::as_bytes(std::span(record)));
}

}  // namespace

std::string seal(std::string record) {
  record += digest_of(record);
  return record;
}

std::optional<std::string_view> unseal(std::string_view sealed) {
  if (sealed.size() < digest_size) return std::nullopt;
  const std::string_view record = sealed.substr(0, sealed.size() - digest_size);
  return sealed.ends_with(digest_of(record)) ? std::optional(record) : std::nullopt;
}

Journal::Journal(std::filesystem::path path, const std::string& fingerprint,
                 const std::string& older_fingerprint, std::size_t sources)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "a+e")), offsets_(sources) {
  if (!file_) throw FileError(path_, "cannot write", errno);
  // Some cluster file systems have no locks.
  if (::flock(fileno(file_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw FileError(path_, "another job is working on this survey");
  size_ = std::filesystem::file_size(path_);

  const std::string header = std::string(first_line) + fingerprint + '\n';
  // A crash can leave a file its length but not its contents.
  std::string found = is_all_zeros() ? "" : read_at(0, header.size());
  is_older_ = std::ranges::any_of(older_first_lines,
                                  [&](std::string_view line) { return found.starts_with(line); });
  if (is_older_) found.replace(0, first_line.size(), first_line);
  const std::string expected =
      is_older_ ? std::string(first_line) + older_fingerprint + '\n' : header;
  if (!expected.starts_with(found)) {
    throw FileError(
        path_,
        found.starts_with(first_line)
            ? "was made with another model, other stations, --rays or an option that changes the "
              "results; repeat that command, or delete it to start afresh"
            : "is not a journal that this version can read; move it away");
  }
  std::uint64_t end = found == expected ? header.size() : 0;
  for (std::string sealed; unseal(sealed = sealed_at(end)); end += length_size + sealed.size())
    note(sealed, end);
  if (shots_ == 0) {
    is_older_ = false;
    end = 0;
  }
  if (::ftruncate(fileno(file_.get()), static_cast<off_t>(end)) != 0)
    throw FileError(path_, "cannot write", errno);
  size_ = end;
  if (size_ != 0) return;
  append(header);
  formats::sync_to_disk(path_);
}

Journal::~Journal() {
  if (shots_ == 0) ::unlink(path_.c_str());
}

void Journal::add(std::string_view sealed) {
  const std::uint64_t offset = size_;
  const std::uint64_t length = sealed.size() - digest_size;
  append(std::string(reinterpret_cast<const char*>(&length), length_size).append(sealed));
  note(sealed, offset);
}

std::string Journal::read(std::size_t source) const {
  return sealed_at(offsets_[source]);
}

std::string Journal::read_at(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes(std::min(count, size_ - offset), '\0');
  if (::fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET) != 0)
    throw FileError(path_, "cannot read", errno);
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file_.get()));
  if (std::ferror(file_.get()) != 0) throw FileError(path_, "cannot read", errno);
  return bytes;
}

bool Journal::is_all_zeros() const {
  constexpr std::uint64_t part = 1U << 16U;
  for (std::uint64_t offset = 0; offset < size_; offset += part)
    if (read_at(offset, part).find_first_not_of('\0') != std::string::npos) return false;
  return true;
}

std::string Journal::sealed_at(std::uint64_t offset) const {
  if (size_ - offset < length_size + digest_size) return {};
  std::uint64_t length = 0;
  const std::string word = read_at(offset, length_size);
  std::memcpy(&length, word.data(), word.size());
  if (length > size_ - offset - length_size - digest_size) return {};
  return read_at(offset + length_size, length + digest_size);
}

void Journal::append(std::string_view bytes) {
  if (::fseeko(file_.get(), 0, SEEK_END) != 0 ||
      std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
      std::fflush(file_.get()) != 0)
    throw FileError(path_, "cannot write", errno);
  size_ += bytes.size();
}

void Journal::note(std::string_view sealed, std::uint64_t offset) {
  const std::uint64_t source = source_of(sealed);
  if (source >= offsets_.size())
    throw FileError(path_, "holds a shot that the survey does not have");
  if (std::exchange(offsets_[source], offset) == 0) ++shots_;
}

}  // namespace amarch::mpi
