// One shared queue of chunks that ignores priorities: the baseline that shows what they are worth.
#include <memory>
#include <mutex>

#include "bins/shared_bins.hpp"
#include "engine/setup.hpp"

namespace amarch::runtime {
namespace {

constexpr std::size_t default_chunk_size = 64;

void enqueue(SharedBins& queue, Entries entries, ChunkPool& pool) {
  Counters uncounted;
  const std::lock_guard lock(queue.lock);
  queue.lock.uses_lines(SharedBins::lines_for_bins);
  queue.bins.add_to(0, entries, pool, uncounted);
  queue.advertise();
}

class FifoHandle final : public SchedulerHandle {
 public:
  FifoHandle(SharedBins& queue, WorkerContext& worker, unsigned node)
      : queue_(queue), worker_(worker), pool_(node) {}

  void push(Entries entries) override { enqueue(queue_, entries, pool_); }

  Entries try_pop() override {
    pool_.recycle(batch_);
    if (queue_.advertised() == nothing) return {};
    worker_.racy_point();
    const std::lock_guard lock(queue_.lock);
    if (queue_.bins.earliest() == nothing) return {};
    queue_.bins.take_next(batch_);
    queue_.lock.uses_lines(SharedBins::lines_for_bins);
    queue_.advertise();
    worker_.count_chunk(batch_.front().entries().size());
    return queue_.bins.in_order(batch_.front());
  }

  [[nodiscard]] bool holds_work() const override { return false; }

 private:
  SharedBins& queue_;
  WorkerContext& worker_;
  ChunkPool pool_;
  Chunks batch_;
};

class Fifo final : public Scheduler {
 public:
  explicit Fifo(const Setup& setup)
      : placement_(setup.placement),
        queue_(setup.chunk_size(default_chunk_size), setup.bin_order()) {
    ChunkPool pool(placement_.node_of(0));
    enqueue(queue_, setup.initial(), pool);
  }

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override {
    return std::make_unique<FifoHandle>(queue_, worker, placement_.node_of(worker.index));
  }

 private:
  const Placement& placement_;
  SharedBins queue_;
};

}  // namespace

std::unique_ptr<Scheduler> make_fifo(const Setup& setup) {
  return std::make_unique<Fifo>(setup);
}

}  // namespace amarch::runtime
