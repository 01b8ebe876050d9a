#include "tiles/plant_zeros.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

enum class Share : std::uint8_t { none, some, all };

Share share_of_zeros(const Storage& storage, const unsigned char* flags, const Tile& tile) {
  Index count = 0;
  Box{tile.origin, tile.extent}.layer(2, tile.origin[2]).for_each([&](const Index3& start) {
    const unsigned char* const row = flags + storage.site(start).index;
    for (Index at = 0; at < tile.extent[2]; ++at) count += row[at] != 0 ? 1 : 0;
  });
  return count == 0 ? Share::none : count < Box{{}, tile.extent}.size() ? Share::some : Share::all;
}

}  // namespace

template <class Real>
Index plant_zeros(const Instance<Real>& instance, Real* times, const Tiling& tiling,
                  TileStates& states, const SchedulerOptions& options) {
  const unsigned char* const flags = instance.zeros.flags();
  for_each_range(instance.storage.size(), options, [&, times, flags](Index first, Index end) {
    if (!instance.speeds.all_valid(first, end)) instance.speeds.reject(instance.storage);
    for (Index node = first; node < end; ++node) times[node] = flags[node] != 0 ? Real{0} : infinity<Real>;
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
