#include <amarch/buffer.hpp>
#include <amarch/internal/local_pages.hpp>

#include <sys/mman.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <utility>

#include "machine/topology.hpp"

namespace amarch::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::align_val_t vector_alignment{64};

std::size_t whole_pages(std::size_t bytes) {
  return (bytes + huge_page - 1) / huge_page * huge_page;
}

/// A few freed mappings, kept as malloc would keep them. Clearing new pages is a tenth or more of a
/// small solve, and one thread does it. There is no lock, which a fork could leave held.
class SpareMappings {
 public:
  static constexpr std::size_t longest = 5 * huge_page;

  /// Null if there is none of that length.
  void* take(std::size_t length) {
    for (Slot& slot : slots_of(length))
      if (void* const start = slot.exchange(nullptr)) return start;
    return nullptr;
  }

  /// Returns false if there is no room.
  bool keep(void* start, std::size_t length) {
    for (Slot& slot : slots_of(length))
      if (void* empty = nullptr; slot.compare_exchange_strong(empty, start)) return true;
    return false;
  }

 private:
  using Slot = std::atomic<void*>;

  std::span<Slot> slots_of(std::size_t length) {
    return length > longest ? std::span<Slot>() : slots_[length / huge_page - 1];
  }

  std::array<std::array<Slot, 2>, longest / huge_page> slots_ = {};
};

/// Of the longer ones, up to malloc's own limit, only the last is kept.
class LastLongMapping {
 public:
  static bool suits(std::size_t length) {
    return length > SpareMappings::longest && length <= 16 * huge_page;
  }

  /// Null unless it has that length.
  void* take(std::size_t length) {
    char* kept = marked_;
    const bool is_taken =
        length_of(kept) == length && marked_.compare_exchange_strong(kept, nullptr);
    return is_taken ? kept - length / huge_page : nullptr;
  }

  void keep(void* start, std::size_t length) {
    if (char* const older = marked_.exchange(static_cast<char*>(start) + length / huge_page))
      munmap(older - length_of(older) / huge_page, length_of(older));
  }

 private:
  static std::size_t length_of(const char* marked) {
    return reinterpret_cast<std::uintptr_t>(marked) % huge_page * huge_page;
  }

  /// Its start, plus a byte for each of its pages, so that one word holds both.
  std::atomic<char*> marked_ = nullptr;
};

constinit SpareMappings spare_mappings;
constinit LastLongMapping last_long_mapping;

void* take_spare(std::size_t length) {
  return LastLongMapping::suits(length) ? last_long_mapping.take(length)
                                        : spare_mappings.take(length);
}

constinit thread_local bool local_pages_wanted = false;

}  // namespace

void* allocate_pages(std::size_t bytes) {
  if (bytes < huge_page) return ::operator new(bytes, vector_alignment);
  const std::size_t length = whole_pages(bytes);
  const auto machine = runtime::Topology::load("");
  const bool local = local_pages_wanted && machine->node_count() > 1;
  if (void* const spare = local ? nullptr : take_spare(length)) {
    // Its last owner may have had other CPUs, another policy or local pages.
    if (machine->is_placed_as_new(spare)) return spare;
    munmap(spare, length);
  }
  void* mapping =
      mmap(nullptr, length + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapping);
  const std::size_t lead = whole_pages(address) - address;
  char* start = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(start + length, huge_page - lead);
#ifdef MADV_HUGEPAGE
  // Faulting in 4 KiB pages takes longer than a fast solve. Failure only costs that time.
  madvise(start, length, MADV_HUGEPAGE);
#endif
  if (!local) machine->interleave(start, length);
  return start;
}

void free_pages(void* start, std::size_t bytes) noexcept {
  if (bytes < huge_page) {
    ::operator delete(start, vector_alignment);
  } else if (LastLongMapping::suits(whole_pages(bytes))) {
    last_long_mapping.keep(start, whole_pages(bytes));
  } else if (!spare_mappings.keep(start, whole_pages(bytes))) {
    munmap(start, whole_pages(bytes));
  }
}

}  // namespace amarch::detail

namespace amarch::runtime {

LocalPages::LocalPages(bool wanted) : before_(std::exchange(detail::local_pages_wanted, wanted)) {}

LocalPages::~LocalPages() {
  detail::local_pages_wanted = before_;
}

}  // namespace amarch::runtime
