// Registering a scheduler, its parameters, and the test kit.
#include <amarch/custom_scheduler.hpp>

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace amarch::test {
namespace {

enum class Fault { none, loses_an_entry, repeats_an_entry, changes_a_priority, keeps_first_items };

/// One stack for all, with the fault that its parameter names.
class Stack final : public Scheduler {
 public:
  explicit Stack(const SchedulerSetup& setup)
      : fault_(static_cast<Fault>(setup.whole_parameter("fault", 0, 0, 4))),
        last_worker_(setup.workers() - 1),
        entries_(setup.initial().begin(), setup.initial().end()) {
    if (fault_ == Fault::keeps_first_items) entries_.swap(for_last_worker_);
  }

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override {
    auto handle = std::make_unique<Handle>(*this);
    if (worker.index == last_worker_) handle->push(for_last_worker_);
    return handle;
  }

 private:
  struct Handle final : SchedulerHandle {
    explicit Handle(Stack& all) : stack(all) {}

    void push(Entries entries) override {
      const std::lock_guard lock(stack.lock_);
      for (Entry entry : entries) {
        const Fault fault = ++stack.pushes_ == 20 ? stack.fault_ : Fault::none;
        if (fault == Fault::changes_a_priority) entry.priority += 1;
        if (fault != Fault::loses_an_entry) stack.entries_.push_back(entry);
        if (fault == Fault::repeats_an_entry) stack.entries_.push_back(entry);
      }
    }

    Entries try_pop() override {
      const std::lock_guard lock(stack.lock_);
      if (stack.entries_.empty()) return {};
      popped = stack.entries_.back();
      stack.entries_.pop_back();
      return {&popped, 1};
    }

    [[nodiscard]] bool holds_work() const override { return false; }

    Stack& stack;
    Entry popped = {};
  };

  Fault fault_;
  unsigned last_worker_;
  SpinLock lock_;
  std::vector<Entry> entries_;
  std::vector<Entry> for_last_worker_;
  int pushes_ = 0;
};

std::unique_ptr<Scheduler> make_stack(const SchedulerSetup& setup) {
  return std::make_unique<Stack>(setup);
}

const bool registered = register_scheduler("stack", make_stack);

RunReport run_one_item(const SchedulerOptions& options) {
  return for_each<int>(
      {{}}, [](int, double, Worker<int>&) {}, options);
}

TEST_CASE("A registered scheduler is listed and runs, and its name is then taken") {
  CHECK(std::ranges::count(scheduler_names(), "stack") == 1);
  std::vector<int> order;
  for_each<int>({{1, 0}, {2, 5}, {3, 9}},
                [&](int item, double, Worker<int>&) { order.push_back(item); },
                {.threads = 1, .scheduler = "stack"});
  CHECK(order == std::vector{3, 2, 1});
  CHECK_THROWS_WITH(register_scheduler("stack", make_stack), ContainsSubstring("already"));
  CHECK_THROWS_WITH(register_scheduler("obim", make_stack), ContainsSubstring("already"));
  CHECK_THROWS_WITH(register_scheduler("two words", make_stack), ContainsSubstring("one word"));
}

TEST_CASE("Parameters are checked, and the report has those that were used") {
  const auto with = [](const char* name, double value) {
    return run_one_item({.scheduler = "multiqueue", .parameters = {{name, value}}});
  };
  const RunReport report = with("queues", 3);
  CHECK(report.parameters.at("queues") == 3);
  CHECK(report.parameters.at("buffer") == 16);
  CHECK(report.chunk_size == 16);
  CHECK(run_one_item({.scheduler = "strict", .chunk_size = 4}).chunk_size == 0);
  CHECK_THROWS_WITH(with("queue", 3), ContainsSubstring("'queue'; it has buffer, queues, stick"));
  CHECK_THROWS_WITH(with("queues", 0), ContainsSubstring("from 1 to 64, not 0"));
  CHECK_THROWS_WITH(with("queues", 1.5), ContainsSubstring("whole number"));
  CHECK_THROWS_WITH(run_one_item({.parameters = {{"queues", 2}}}), ContainsSubstring("has none"));
}

TEST_CASE("Policies that a scheduler does not read are named") {
  using Names = std::vector<std::string>;
  const auto ignored_by = [](const char* scheduler) {
    return ignored_policies({.scheduler = scheduler,
                             .bin_width = 1,
                             .chunk_size = 4,
                             .steal = Steal::none,
                             .drift = 0});
  };
  CHECK(ignored_by("obim").empty());
  CHECK(ignored_by("obim-shared") == Names{"steal"});
  CHECK(ignored_by("mbq") == Names{"steal", "drift"});
  CHECK(ignored_by("strict") == Names{"bin_width", "chunk_size", "steal", "drift"});
  CHECK(ignored_policies({.scheduler = "strict"}).empty());
}

TEST_CASE("Every scheduler passes the test kit") {
  const std::string name = GENERATE(from_range(scheduler_names()));
  CHECK(check_scheduler({.scheduler = name}, 60).empty());
}

TEST_CASE("The baselines pass it at the ends of their parameters") {
  const SchedulerOptions options = GENERATE(
      SchedulerOptions{.scheduler = "multiqueue",
                       .chunk_size = 1,
                       .parameters = {{"queues", 1}, {"stickiness", 1}, {"buffer", 1}}},
      SchedulerOptions{.scheduler = "mbq", .parameters = {{"buckets", 2}, {"stickiness", 1000}}},
      SchedulerOptions{.scheduler = "smq", .parameters = {{"steal_probability", 0}}},
      SchedulerOptions{.scheduler = "smq", .parameters = {{"steal_probability", 1}}});
  CHECK(check_scheduler(options, 60).empty());
}

TEST_CASE("The test kit finds each way to break the contract") {
  const auto [fault, words] = GENERATE(std::pair(Fault::loses_an_entry, "hung"),
                                       std::pair(Fault::repeats_an_entry, "a tree of items"),
                                       std::pair(Fault::changes_a_priority, "a tree of items"),
                                       std::pair(Fault::keeps_first_items, "hung after 0 items"));
  const std::vector<std::string> faults = check_scheduler(
      {.scheduler = "stack", .parameters = {{"fault", static_cast<double>(fault)}}}, 0.2);
  REQUIRE_FALSE(faults.empty());
  CHECK_THAT(faults.front(), ContainsSubstring(words));
}

}  // namespace
}  // namespace amarch::test
