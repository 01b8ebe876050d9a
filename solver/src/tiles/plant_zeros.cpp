#include "tiles/plant_zeros.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

enum class Share : std::uint8_t { none, some, all };

Share share_of_zeros(const Storage& storage, const unsigned char* flags, const Tile& tile) {
  // A bool is one bit of its byte, so eight can be joined at once.
  constexpr std::uint64_t all_set = 0x0101010101010101;
  std::uint64_t any = 0;
  std::uint64_t all = all_set;
  const unsigned char* const first = flags + storage.site(tile.origin).index;
  for (Index i = 0; i < tile.extent[0]; ++i) {
    for (Index j = 0; j < tile.extent[1]; ++j) {
      const unsigned char* const row = first + i * storage.stride[0] + j * storage.stride[1];
      for (Index at = 0; at < tile.extent[2];) {
        std::uint64_t word = row[at] != 0 ? all_set : 0;
        const bool is_whole = at + 8 <= tile.extent[2];
        if (is_whole) std::memcpy(&word, row + at, sizeof word);
        at += is_whole ? 8 : 1;
        any |= word;
        all &= word;
      }
    }
  }
  return any == 0 ? Share::none : all == all_set ? Share::all : Share::some;
}

}  // namespace

template <class Real>
Index plant_zeros(const Instance<Real>& instance, Real* times, const Tiling& tiling,
                  TileStates& states, const SchedulerOptions& options) {
  const unsigned char* const flags = instance.zeros.flags();
  for_each_range(instance.storage.size(), options, [&, times, flags](Index first, Index end) {
    if (!instance.speeds.all_valid(first, end)) instance.speeds.reject(instance.storage);
    for (Index node = first; node < end; ++node)
      times[node] = flags[node] != 0 ? Real{0} : infinity<Real>;
  });

  std::vector<Share> shares(static_cast<std::size_t>(tiling.size()));
  constexpr Index piece_size = 256;
  const auto survey = [&](std::size_t piece, unsigned /*worker*/) {
    const Index first = static_cast<Index>(piece) * piece_size;
    for (Index id = first; id < std::min(first + piece_size, tiling.size()); ++id)
      shares.data()[id] = share_of_zeros(instance.storage, flags, tiling.tile(id));
  };
  runtime::run_pieces(options.threads, options.stop,
                      static_cast<std::size_t>(ceil_div(tiling.size(), piece_size)), survey);

  Index stored = 0;
  tiling.for_each_tile([&](Index id, FaceSet neighbours) {
    const Share own = shares.data()[id];
    if (own != Share::none) {
      states.mark_stored(id);
      stored += Box{{}, tiling.tile(id).extent}.size();
    }
    if (own == Share::all) return;
    if (own == Share::some) states.wake(id, {0});
    for_each_face(neighbours, [&](std::size_t face) {
      const AxisSet axis = 1U << axis_of_face(face);
      if (shares.data()[tiling.across(id, face)] != Share::none)
        states.wake(id, {0, is_high(face) ? axis : 0, axis});
    });
  });
  return stored;
}

template Index plant_zeros(const Instance<float>&, float*, const Tiling&, TileStates&,
                           const SchedulerOptions&);
template Index plant_zeros(const Instance<double>&, double*, const Tiling&, TileStates&,
                           const SchedulerOptions&);

}  // namespace amarch::solver
