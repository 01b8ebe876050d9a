// numpy's .npz: a zip archive of .npy files, through libzip.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <zip.h>

#include <algorithm>
#include <memory>

#include "ascii.hpp"
#include "readers.hpp"

namespace amarch::formats {
namespace {

zip_uint64_t chosen_entry(const InputFile& file, zip_t* archive, const std::string& wanted) {
  std::vector<std::string> names;
  zip_uint64_t chosen = 0;
  for (zip_int64_t entry = 0; entry < zip_get_num_entries(archive, 0); ++entry) {
    const char* const raw = zip_get_name(archive, static_cast<zip_uint64_t>(entry), 0);
    std::string_view name = raw == nullptr ? "" : raw;
    if (!name.ends_with(".npy")) continue;
    name.remove_suffix(4);
    chosen = static_cast<zip_uint64_t>(entry);
    if (!wanted.empty() && name == wanted) return chosen;
    names.push_back(excerpt(name));
  }
  if (names.empty()) file.fail("is a zip archive without arrays; write one with numpy.savez");
  if (names.size() > 1 || !wanted.empty())
    file.fail("{}give --array with one of {}",
              wanted.empty() ? "" : fmt::format("has no {}; ", excerpt(wanted)),
              fmt::join(names, ", "));
  return chosen;
}

}  // namespace

StoredArray read_npz(InputFile& file, const ReadOptions& options) {
  const std::optional<std::uint64_t> length = file.remaining();
  if (!length) file.fail("an .npz file cannot come from a pipe");
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open(file.path().c_str(), ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) file.fail("is truncated, or no .npz file; write one with numpy.savez");
  const zip_uint64_t entry = chosen_entry(file, archive.get(), options.choices.array);

  zip_stat_t about = {};
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> packed(
      zip_fopen_index(archive.get(), entry, 0), zip_fclose);
  if (!packed || zip_stat_index(archive.get(), entry, 0, &about) != 0)
    file.fail("a damaged .npz file: {}", zip_strerror(archive.get()));
  constexpr std::uint64_t best_deflation = 1032;
  if (about.size / best_deflation > *length)
    file.fail("a damaged .npz file: {} bytes cannot hold {}", *length, about.size);

  const auto unpack = [&](std::span<std::byte> bytes) {
    const zip_int64_t count = zip_fread(packed.get(), bytes.data(), bytes.size());
    if (count < 0) file.fail("a damaged .npz file: {}", zip_file_strerror(packed.get()));
    return static_cast<std::size_t>(count);
  };
  InputFile member(file.path(), about.size, unpack, options.progress);
  StoredArray stored = read_npy(member, options);
  // libzip compares the checksum only when it is asked for more than there is.
  if (!member.peek(1).empty()) file.fail("a damaged .npz file: its array is longer than described");
  return stored;
}

}  // namespace amarch::formats
