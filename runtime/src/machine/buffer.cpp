#include <amarch/buffer.hpp>

#include <sys/mman.h>

#include <cstdint>

#include "machine/topology.hpp"

namespace amarch::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::align_val_t vector_alignment{64};

std::size_t whole_pages(std::size_t bytes) {
  return (bytes + huge_page - 1) / huge_page * huge_page;
}

}  // namespace

void* allocate_pages(std::size_t bytes) {
  if (bytes < huge_page) return ::operator new(bytes, vector_alignment);
  const auto machine = runtime::Topology::load("");
  const std::size_t length = whole_pages(bytes);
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
  machine->interleave(start, length);
  return start;
}

void free_pages(void* start, std::size_t bytes) noexcept {
  if (bytes < huge_page) {
    ::operator delete(start, vector_alignment);
  } else {
    munmap(start, whole_pages(bytes));
  }
}

}  // namespace amarch::detail
