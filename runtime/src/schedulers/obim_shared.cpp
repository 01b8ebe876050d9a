// The design that Henriksen, You and Pingali ran on: bins are shared, with a queue of chunks for
// each NUMA node. A worker fills a private chunk for each bin and publishes it to its own node when
// full. It pops the earliest bin that it can see: from its node, then the others, then its own
// part-filled chunks, which nobody else can take.
#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "bins/bin_width.hpp"
#include "bins/drift_limit.hpp"
#include "bins/shared_bins.hpp"
#include "engine/setup.hpp"

namespace amarch::runtime {
namespace {

constexpr std::size_t default_chunk_size = 64;

/// For each NUMA node that has workers, the first of them.
std::vector<unsigned> node_leaders(const Setup& setup) {
  std::vector<unsigned> leaders;
  for (unsigned worker = 0; worker < setup.workers(); ++worker) {
    const auto same_node = [&](unsigned leader) {
      return setup.placement.node_of(leader) == setup.placement.node_of(worker);
    };
    if (std::none_of(leaders.begin(), leaders.end(), same_node)) leaders.push_back(worker);
  }
  return leaders;
}

class ObimShared final : public Scheduler {
 public:
  explicit ObimShared(const Setup& setup)
      : width_(setup),
        workers_(setup.workers()),
        order_(setup.bin_order()),
        placement_(setup.placement),
        chunk_size_(setup.chunk_size(default_chunk_size)),
        leaders_(node_leaders(setup)),
        drift_(setup.drift(), workers_ + leaders_.size()) {
    while (nodes_.size() < leaders_.size()) nodes_.emplace_back(chunk_size_, order_);
    ChunkPool pool(placement_.node_of(0));
    Counters uncounted;
    nodes_[0].bins.set_width(width_.get());
    nodes_[0].bins.add(setup.initial(), pool, uncounted);
    publish(0);
  }

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override;
  [[nodiscard]] double bin_width() const override { return width_.get(); }

 private:
  class WorkerHandle;

  /// Under the node's lock.
  void publish(std::size_t node) {
    nodes_[node].lock.uses_lines(SharedBins::lines_for_bins);
    nodes_[node].advertise();
    drift_.set_floor(workers_ + node, nodes_[node].bins.earliest());
  }

  BinWidth width_;
  unsigned workers_;
  BinOrder order_;
  const Placement& placement_;
  std::size_t chunk_size_;
  std::vector<unsigned> leaders_;
  DriftLimit drift_;
  std::deque<SharedBins> nodes_;
};

class ObimShared::WorkerHandle final : public SchedulerHandle {
 public:
  WorkerHandle(ObimShared& obim, WorkerContext& worker)
      : obim_(obim),
        worker_(worker),
        filling_(obim.chunk_size_, obim.order_),
        pool_(obim.placement_.node_of(worker.index)),
        tuner_(obim.width_) {
    for (std::size_t node = 0; node < obim.nodes_.size(); ++node) nearest_first_.push_back(node);
    std::ranges::sort(nearest_first_, {}, [&](std::size_t node) {
      return std::pair(obim.placement_.distance(worker.index, obim.leaders_[node]), node);
    });
  }

  void push(Entries entries) override {
    tuner_.observe_push(entries);
    fill(entries);
  }

  void give_back(Entries entries) override {
    if (entries.empty()) return;
    SharedBins& shared = obim_.nodes_[home()];
    const std::lock_guard lock(shared.lock);
    shared.bins.set_width(obim_.width_.get());
    shared.bins.add(entries, pool_, worker_.counters);
    obim_.publish(home());
  }

  Entries try_pop() override {
    while (take_chunk()) {
      Chunk& chunk = batch_.front();
      if (!filling_.is_too_wide(chunk)) {
        tuner_.observe_pop(running_, chunk.entries());
        return filling_.in_order(chunk);
      }
      fill(chunk.entries());
    }
    return {};
  }

  [[nodiscard]] bool holds_work() const override { return filling_.earliest() != nothing; }

 private:
  void fill(Entries entries) {
    filling_.set_width(obim_.width_.get());
    for (const Entry& entry : entries)
      if (filling_.add(entry, pool_, worker_.counters)) share_full_chunk(entry);
  }

  bool take_chunk() {
    pool_.recycle(batch_);
    const double width = obim_.width_.get();
    filling_.set_width(width);
    set_running(nothing);
    const double horizon = obim_.drift_.horizon(width);
    if (take_shared(std::min(horizon, filling_.earliest()))) return true;
    const double key = filling_.earliest();
    if (key == nothing || key > horizon) return false;
    filling_.take_next(batch_);
    set_running(key);
    return true;
  }

  [[nodiscard]] std::size_t home() const { return nearest_first_.front(); }

  void set_running(double key) {
    running_ = key;
    obim_.drift_.set_floor(worker_.index, std::min(running_, filling_.earliest()));
  }

  void share_full_chunk(const Entry& last) {
    Chunks full;
    const double key = filling_.take_bin_of(last, full);
    worker_.count_chunk(obim_.chunk_size_);
    worker_.racy_point();
    const std::lock_guard lock(obim_.nodes_[home()].lock);
    obim_.nodes_[home()].bins.set_width(obim_.width_.get());
    obim_.nodes_[home()].bins.adopt(key, full, worker_.counters);
    obim_.publish(home());
  }

  /// Takes a chunk of the earliest shared bin, if that is no later than `latest`.
  bool take_shared(double latest) {
    std::size_t best = home();
    double best_key = nothing;
    for (const std::size_t node : nearest_first_) {
      if (node != home()) ++worker_.counters.steal_attempts.remote;
      const double key = obim_.nodes_[node].advertised();
      if (key < best_key) {
        best = node;
        best_key = key;
      }
      if (best_key <= std::min(last_shared_key_, latest)) break;
    }
    if (best_key == nothing || best_key > latest) return false;
    worker_.racy_point();
    SharedBins& shared = obim_.nodes_[best];
    const std::lock_guard lock(shared.lock);
    const double key = shared.bins.earliest();
    if (key == nothing || key > latest) return false;
    shared.bins.take_next(batch_);
    set_running(key);
    obim_.publish(best);
    last_shared_key_ = key;
    if (best != home()) ++worker_.counters.steal_hits.remote;
    return true;
  }

  ObimShared& obim_;
  WorkerContext& worker_;
  std::vector<std::size_t> nearest_first_;
  Bins filling_;
  ChunkPool pool_;
  WidthTuner tuner_;
  Chunks batch_;
  double running_ = nothing;
  /// While a near node still has this bin, the farther ones are left alone.
  double last_shared_key_ = -nothing;
};

std::unique_ptr<SchedulerHandle> ObimShared::make_handle(WorkerContext& worker) {
  return std::make_unique<WorkerHandle>(*this, worker);
}

}  // namespace

std::unique_ptr<Scheduler> make_obim_shared(const Setup& setup) {
  return std::make_unique<ObimShared>(setup);
}

}  // namespace amarch::runtime
