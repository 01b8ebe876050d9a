#include <amarch/formats/memory.hpp>
#include <amarch/internal/memory_limit.hpp>

#include <fmt/format.h>

namespace amarch::formats {
namespace {

std::string size_text(double bytes) {
  if (bytes < 999.5e6) return fmt::format("{:.3g} MB", bytes / 1e6);
  if (bytes < 999.5e9) return fmt::format("{:.3g} GB", bytes / 1e9);
  return fmt::format("{:.3g} TB", bytes / 1e12);
}

}  // namespace

void require_memory(double bytes, const std::string& task, const Sharing& sharing) {
  if (const double all = bytes * sharing.processes;
      sharing.processes > 1 && all > sharing.available)
    throw OutOfMemory(
        fmt::format("{} needs {} of memory for {} ranks on one machine, but {} is available", task,
                    size_text(all), sharing.processes, size_text(sharing.available)));
  constexpr double not_worth_asking = 16e6;
  if (bytes < not_worth_asking) return;
  const auto available = static_cast<double>(runtime::available_memory("/"));
  if (bytes <= available) return;
  throw OutOfMemory(fmt::format("{} needs {} of memory, but {} is available", task,
                                size_text(bytes), size_text(available)));
}

}  // namespace amarch::formats
