// OBIM, "ordered by integer metric", with bins for each worker: the default scheduler.
//
// It hands out a chunk of the earliest bin that the worker knows of. A bin is a range of
// priorities, within which items run in the order of their pushes, so a push or a pop costs about
// as much as an array's. The price is wasted work, which the width of the bins keeps small
// (bins/bin_width.hpp).
//
// A worker pushes into its own bins, and runs one bin until that is empty. Before it moves on to a
// later bin, it looks at the earliest keys that other workers advertise, the nearest workers first,
// and steals a chunk that is earlier than its own next one. So workers keep close to the front
// without a barrier, and share nothing while each has early work.
//
// Three choices may look odd:
//
// - A worker locks its own bins, once to push a batch and once to pop one. That costs little for a
//   whole chunk, and it leaves everything but the running batch open to thieves, part-filled chunks
//   too. So work is never stranded with a worker that has lost its CPU.
// - Thieves only try locks, and so cannot deadlock while they hold their own.
// - The first items go into a queue that has no owner, since any worker may be the only one to
// start.
//
// Galois's OBIM (Lenharth, Nguyen and Pingali, 2015) shares its bins instead: see obim_shared.cpp.
#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "bins/bin_width.hpp"
#include "bins/drift_limit.hpp"
#include "bins/shared_bins.hpp"
#include "bins/victims.hpp"
#include "engine/setup.hpp"

namespace amarch::runtime {
namespace {

constexpr std::size_t default_chunk_size = 256;
/// A worker that has work of its own samples each set of victims, so that moving on stays cheap on
/// a large machine. An idle one looks everywhere.
constexpr std::size_t probes_per_set = 4;

struct Queue : SharedBins {
  using SharedBins::SharedBins;
  /// The key of the owner's running batch, under the lock.
  double running = nothing;
};

class Obim final : public Scheduler {
 public:
  explicit Obim(const Setup& setup)
      : width_(setup),
        workers_(setup.workers()),
        steal_(setup.steal()),
        steal_amount_(setup.steal_amount()),
        placement_(setup.placement),
        owners_keep_running_(setup.has_cpu_for_each_worker()),
        group_size_(owners_keep_running_ && !setup.drift() ? setup.group_size : 0),
        drift_(setup.drift(), workers_ + 1) {
    for (unsigned queue = 0; queue <= initial_queue(); ++queue) {
      queues_.emplace_back(setup.chunk_size(default_chunk_size), setup.bin_order());
    }
    ChunkPool pool(placement_.node_of(0));
    Counters uncounted;
    add(initial_queue(), setup.initial(), pool, uncounted);
    publish(initial_queue());
  }

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override;
  [[nodiscard]] double bin_width() const override { return width_.get(); }

 private:
  class WorkerHandle;

  /// Has no owner: any worker takes from it, whatever the steal policy.
  [[nodiscard]] unsigned initial_queue() const { return workers_; }

  // These three need the queue's lock.
  void add(unsigned queue, Entries entries, ChunkPool& pool, Counters& counters) {
    Bins& bins = queues_[queue].bins;
    bins.set_width(width_.get());
    bins.add(entries, pool, counters);
    set_floor(queue);
  }

  void set_floor(unsigned index) {
    drift_.set_floor(index, std::min(queues_[index].running, queues_[index].bins.earliest()));
  }

  void publish(unsigned index) {
    queues_[index].lock.uses_lines(SharedBins::lines_for_bins);
    queues_[index].advertise();
    set_floor(index);
  }

  BinWidth width_;
  unsigned workers_;
  Steal steal_;
  std::size_t steal_amount_;
  const Placement& placement_;
  bool owners_keep_running_;
  std::size_t group_size_;
  DriftLimit drift_;
  std::deque<Queue> queues_;
};

class Obim::WorkerHandle final : public SchedulerHandle {
 public:
  WorkerHandle(Obim& obim, WorkerContext& worker)
      : obim_(obim),
        worker_(worker),
        own_(obim.queues_[worker.index]),
        victim_sets_(victim_sets(worker.index, obim.steal_, obim.placement_)),
        pool_(obim.placement_.node_of(worker.index)),
        tuner_(obim.width_) {}

  void push(Entries entries) override {
    tuner_.observe_push(entries);
    popped_since_push_ = 0;
    const std::lock_guard lock(own_.lock);
    obim_.add(worker_.index, entries, pool_, worker_.counters);
    // The pop that follows will advertise what it leaves. Until then a thief could only take the
    // chunk that this worker is about to run, and a chain of work would hop from cache to cache.
    if (!obim_.owners_keep_running_) own_.advertise();
  }

  void give_back(Entries entries) override {
    const std::lock_guard lock(own_.lock);
    obim_.add(worker_.index, entries, pool_, worker_.counters);
    own_.advertise();
  }

  Entries try_pop() override {
    while (take_chunk()) {
      Chunk& chunk = batch_.front();
      if (!own_.bins.is_too_wide(chunk)) {
        worker_.count_chunk(chunk.entries().size());
        tuner_.observe_pop(own_.running, chunk.entries());
        return own_.bins.in_order(chunk);
      }
      const std::lock_guard lock(own_.lock);
      obim_.add(worker_.index, chunk.entries(), pool_, worker_.counters);
    }
    return {};
  }

  [[nodiscard]] bool holds_work() const override { return own_.advertised() != nothing; }

 private:
  bool take_chunk() {
    pool_.recycle(batch_);
    const std::lock_guard lock(own_.lock);
    own_.bins.set_width(obim_.width_.get());
    const bool moving_on = own_.running == nothing || own_.bins.earliest() > own_.running;
    double horizon = nothing;
    if (moving_on) {
      own_.running = nothing;
      obim_.set_floor(worker_.index);
      horizon = obim_.drift_.horizon(obim_.width_.get());
      look_for_earlier_work(horizon);
    }
    const double key = own_.bins.earliest();
    if (key == nothing || key > horizon) {
      own_.advertise();
      return false;
    }
    own_.running = key;
    own_.bins.take_next(batch_);
    own_.lock.uses_lines(SharedBins::lines_for_bins);
    obim_.set_floor(worker_.index);
    // A thief would split a group that this worker is still gathering, and both would run half
    // empty.
    popped_since_push_ += batch_.front().entries().size();
    if (popped_since_push_ >= obim_.group_size_) own_.advertise();
    return true;
  }

  /// Takes work that is earlier than this worker's own and no later than `horizon`.
  void look_for_earlier_work(double horizon) {
    const double own = own_.bins.earliest();
    const bool idle = own == nothing || own > horizon;
    const auto wanted = [&](double key) { return key < own && key <= horizon; };
    if (wanted(obim_.queues_.back().advertised()) && steal(obim_.initial_queue(), wanted)) return;
    for (const VictimSet& victims : victim_sets_) {
      Victim best = {};
      double best_key = nothing;
      std::size_t position = worker_.random_below(victims.size());
      for (std::size_t probes = 1; probes <= victims.size(); ++probes) {
        const Victim victim = victims[position];
        if (++position == victims.size()) position = 0;
        ++in_tier(worker_.counters.steal_attempts, victim.tier);
        const double key = obim_.queues_[victim.worker].advertised();
        if (key < best_key && wanted(key)) {
          best = victim;
          best_key = key;
        }
        if (probes >= probes_per_set && (!idle || best_key != nothing)) break;
      }
      if (best_key != nothing && steal(best.worker, wanted)) {
        ++in_tier(worker_.counters.steal_hits, best.tier);
        return;
      }
    }
  }

  /// Moves chunks from the victim's earliest bin to this worker's bins.
  template <class Wanted>
  bool steal(unsigned victim, const Wanted& wanted) {
    Queue& queue = obim_.queues_[victim];
    worker_.racy_point();
    const std::unique_lock lock(queue.lock, std::try_to_lock);
    if (!lock) return false;
    // Nobody else would join the bins of the first items, which may hold one each.
    if (victim == obim_.initial_queue()) queue.bins.set_width(obim_.width_.get());
    const double key = queue.bins.earliest();
    if (!wanted(key)) return false;
    Chunks loot;
    while (loot.size() < obim_.steal_amount_ && queue.bins.earliest() == key) {
      queue.bins.take_next(loot);
    }
    own_.bins.adopt(key, loot, worker_.counters);
    obim_.set_floor(worker_.index);
    worker_.racy_point();
    obim_.publish(victim);
    return true;
  }

  Obim& obim_;
  WorkerContext& worker_;
  Queue& own_;
  std::vector<VictimSet> victim_sets_;
  ChunkPool pool_;
  WidthTuner tuner_;
  Chunks batch_;
  std::size_t popped_since_push_ = 0;
};

std::unique_ptr<SchedulerHandle> Obim::make_handle(WorkerContext& worker) {
  return std::make_unique<WorkerHandle>(*this, worker);
}

}  // namespace

std::unique_ptr<Scheduler> make_obim(const Setup& setup) {
  return std::make_unique<Obim>(setup);
}

}  // namespace amarch::runtime
