#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::mpi {

/// An encoded `ShotRecord` followed by its SHA-256. Any rank can seal and unseal, which spares the
/// one that keeps the journal.
std::string seal(std::string record);
/// Nothing if it is damaged.
std::optional<std::string_view> unseal(std::string_view sealed);

/// The shots that are done, kept in a file so that they outlive a crash. docs/reference/mpi.md has
/// the format. Throws `FileError`.
class Journal {
 public:
  /// Continues the file if it has this fingerprint, and refuses one that has another. An older
  /// release's must have `older_fingerprint`.
  Journal(std::filesystem::path path, const std::string& fingerprint,
          const std::string& older_fingerprint, std::size_t sources);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  /// Removes the file if it holds no shot.
  ~Journal();

  [[nodiscard]] bool has(std::size_t source) const { return offsets_[source] != 0; }
  [[nodiscard]] std::size_t shots() const { return shots_; }
  /// Whether a release with other results began it.
  [[nodiscard]] bool has_older_results() const { return is_older_; }

  /// These two take and give a sealed record, and do not check the seal.
  void add(std::string_view sealed);
  [[nodiscard]] std::string read(std::size_t source) const;

  /// Once the results are safe elsewhere.
  void forget() { shots_ = 0; }

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  [[nodiscard]] std::string read_at(std::uint64_t offset, std::uint64_t count) const;
  /// Empty if it is torn.
  [[nodiscard]] std::string sealed_at(std::uint64_t offset) const;
  [[nodiscard]] bool is_all_zeros() const;
  void append(std::string_view bytes);
  void note(std::string_view sealed, std::uint64_t offset);

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::uint64_t size_ = 0;
  /// Of each source's entry; 0 for none.
  std::vector<std::uint64_t> offsets_;
  std::size_t shots_ = 0;
  bool is_older_ = false;
};

}  // namespace amarch::mpi
