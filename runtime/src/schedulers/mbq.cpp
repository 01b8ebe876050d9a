// The Multi Bucket Queue of Zhang, Posluns and Jeffrey (2024): a MultiQueue whose queues are rows
// of buckets, so that a push or a pop takes constant time.
//
// Its authors choose the buckets' width for each input. A given `bin_width` does that here. Without
// one it gets obim's automatic width, so that a comparison does not turn on who was tuned.
#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "bins/bin_width.hpp"
#include "bins/bins.hpp"
#include "queues/heap.hpp"
#include "queues/many_queues.hpp"

namespace amarch::runtime {
namespace {

/// A window of buckets, between one for all earlier priorities and one for all later ones. When the
/// window runs empty, it moves on to the earliest of those later ones.
class BucketQueue {
 public:
  BucketQueue(const BinWidth& width, std::size_t window)
      : shared_width_(&width), buckets_(window + 2), first_(buckets_.size()) {}

  [[nodiscard]] double earliest() const {
    if (is_empty()) return nothing;
    return as_hint(start_ + (static_cast<double>(first_) - 1) * width_);
  }

  void push(Entries entries) {
    if (is_empty() || width_ != shared_width_->get()) return sort_anew(entries);
    for (const Entry& entry : entries) add(entry);
  }

  void pop(std::size_t most, std::vector<Entry>& out) {
    if (width_ != shared_width_->get()) sort_anew({});
    if (is_empty()) return;
    Bucket& bucket = buckets_[first_];
    const Entries taken = bucket.waiting().first(std::min(most, bucket.waiting().size()));
    out.assign(taken.begin(), taken.end());
    bucket.drop(taken.size());
    while (!is_empty() && buckets_[first_].entries.empty()) ++first_;
    if (first_ == overflow()) sort_anew({});
  }

  static std::size_t lines_of_pop(std::size_t count) { return 2 + lines_of(count); }

 private:
  /// First in, first out.
  struct Bucket {
    [[nodiscard]] Entries waiting() const { return Entries(entries).subspan(dropped); }

    void drop(std::size_t count) {
      dropped += count;
      if (2 * dropped < entries.size()) return;
      entries.erase(entries.begin(), entries.begin() + static_cast<std::ptrdiff_t>(dropped));
      dropped = 0;
    }

    std::vector<Entry> entries;
    std::size_t dropped = 0;
  };

  [[nodiscard]] bool is_empty() const { return first_ == buckets_.size(); }
  [[nodiscard]] std::size_t overflow() const { return buckets_.size() - 1; }

  void add(const Entry& entry) {
    const double priority = as_hint(entry.priority);
    std::size_t number = priority < start_ ? 0 : 1;
    if (priority > start_) {
      // Infinite at width 0.
      const double position = 1 + (priority - start_) / width_;
      number = static_cast<std::size_t>(std::min(position, static_cast<double>(overflow())));
    }
    buckets_[number].entries.push_back(entry);
    first_ = std::min(first_, number);
  }

  /// Starts the window at the earliest of all the entries and `more`.
  void sort_anew(Entries more) {
    all_.assign(more.begin(), more.end());
    for (; !is_empty(); ++first_) {
      const Entries waiting = buckets_[first_].waiting();
      all_.insert(all_.end(), waiting.begin(), waiting.end());
      buckets_[first_].drop(waiting.size());
    }
    width_ = shared_width_->get();
    if (all_.empty()) return;
    const double least = std::ranges::min(all_, {}, &Entry::priority).priority;
    start_ = std::min(bin_key(least, width_), least);
    for (const Entry& entry : all_) add(entry);
  }

  const BinWidth* shared_width_;
  double width_ = 0;
  /// The lowest priority of the window.
  double start_ = 0;
  std::vector<Bucket> buckets_;
  /// The first that holds something, which is never the last one.
  std::size_t first_;
  std::vector<Entry> all_;
};

using BucketQueues = ManyQueues<BucketQueue>;

class TuningHandle final : public BucketQueues::Handle {
 public:
  TuningHandle(BucketQueues& queues, BinWidth& width, WorkerContext& worker)
      : Handle(queues, worker), tuner_(width) {}

  void push(Entries entries) override {
    tuner_.observe_push(entries);
    Handle::push(entries);
  }

  void give_back(Entries entries) override { Handle::push(entries); }

  Entries try_pop() override {
    const Entries batch = Handle::try_pop();
    if (!batch.empty()) tuner_.observe_pop(batch_key, batch);
    return batch;
  }

 private:
  WidthTuner tuner_;
};

class MultiBucketQueue final : public Scheduler {
 public:
  explicit MultiBucketQueue(const Setup& setup)
      : width_(setup),
        queues_(setup, {.chunk_size = 256, .queues = 2, .stickiness = 8},
                BucketQueue(width_, setup.whole_parameter("buckets", 64, 2, 65536))) {}

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override {
    return std::make_unique<TuningHandle>(queues_, width_, worker);
  }

  [[nodiscard]] double bin_width() const override { return width_.get(); }

 private:
  BinWidth width_;
  BucketQueues queues_;
};

}  // namespace

std::unique_ptr<Scheduler> make_mbq(const Setup& setup) {
  return std::make_unique<MultiBucketQueue>(setup);
}

}  // namespace amarch::runtime
