// A scheduler of one's own. Each worker pushes into its own heap. It pops from that too, unless one
// of a few random workers has something earlier.
#include <amarch/custom_scheduler.hpp>

#include <algorithm>
#include <limits>
#include <memory>
#include <mutex>
#include <queue>
#include <vector>

namespace {

constexpr double empty = std::numeric_limits<double>::infinity();

struct Later {
  bool operator()(const amarch::Entry& a, const amarch::Entry& b) const {
    return a.priority > b.priority;
  }
};

struct Heap {
  void push(amarch::Entries more) {
    const std::lock_guard guard(lock);
    for (const amarch::Entry& entry : more) entries.push(entry);
    note_change(more.size());
  }

  void pop(std::size_t most, std::vector<amarch::Entry>& batch) {
    const std::lock_guard guard(lock);
    for (; batch.size() < most && !entries.empty(); entries.pop()) batch.push_back(entries.top());
    note_change(batch.size());
  }

  void note_change(std::size_t entries_moved) {
    lock.uses_lines(entries_moved);
    // A priority may be infinite too, and must not pass for an empty heap.
    constexpr double latest = std::numeric_limits<double>::max();
    earliest.store(entries.empty() ? empty : std::min(entries.top().priority, latest));
  }

  amarch::SpinLock lock;
  std::priority_queue<amarch::Entry, std::vector<amarch::Entry>, Later> entries;
  amarch::SharedHint<double> earliest{empty};
};

class OwnHeaps final : public amarch::Scheduler {
 public:
  explicit OwnHeaps(const amarch::SchedulerSetup& setup)
      : heaps_(setup.workers()),
        chunk_size_(setup.chunk_size(16)),
        probes_(setup.whole_parameter("probes", 1, 0, 100)) {
    heaps_[0].push(setup.initial());
  }

  std::unique_ptr<amarch::SchedulerHandle> make_handle(amarch::WorkerContext& worker) override {
    return std::make_unique<Handle>(*this, worker);
  }

 private:
  class Handle final : public amarch::SchedulerHandle {
   public:
    Handle(OwnHeaps& all, amarch::WorkerContext& worker) : all_(all), worker_(worker) {}

    void push(amarch::Entries entries) override { all_.heaps_[worker_.index].push(entries); }

    amarch::Entries try_pop() override {
      std::vector<Heap>& heaps = all_.heaps_;
      Heap* best = &heaps[worker_.index];
      // An idle worker looks everywhere, since it may be the only one that has started.
      const std::size_t probes = best->earliest.load() == empty ? heaps.size() : all_.probes_;
      for (std::size_t start = worker_.random_below(heaps.size()), step = 0; step < probes;
           ++step) {
        Heap& other = heaps[(start + step) % heaps.size()];
        if (other.earliest.load() < best->earliest.load()) best = &other;
      }
      worker_.racy_point();
      batch_.clear();
      if (best->earliest.load() != empty) best->pop(all_.chunk_size_, batch_);
      return batch_;
    }

    // Any worker can take from any heap.
    [[nodiscard]] bool holds_work() const override { return false; }

   private:
    OwnHeaps& all_;
    amarch::WorkerContext& worker_;
    std::vector<amarch::Entry> batch_;
  };

  std::vector<Heap> heaps_;
  std::size_t chunk_size_;
  std::size_t probes_;
};

const bool registered = amarch::register_scheduler(
    "own-heaps",
    [](const amarch::SchedulerSetup& setup) { return std::make_unique<OwnHeaps>(setup); });

}  // namespace
