#include <amarch/internal/virtual_time.hpp>

#include <utility>

#include "simulation/costs.hpp"

namespace amarch::runtime {
namespace {

constinit thread_local VirtualTime* running_clock = nullptr;

}  // namespace

VirtualTime::VirtualTime(const SchedulerOptions& options)
    : outer_(running_clock), counts_only_runs_(Costs(options.costs).fixed.has_value()) {
  running_clock = this;
}

VirtualTime::~VirtualTime() {
  running_clock = outer_;
}

double VirtualTime::seconds() {
  return counted_ + (counts_only_runs_ ? 0 : clock_.seconds() - running_since_);
}

bool VirtualTime::is_kept() {
  return running_clock != nullptr;
}

VirtualTime::Phase::Phase() : stopped_(std::exchange(running_clock, nullptr)) {
  if (stopped_ != nullptr) stopped_->counted_ = stopped_->seconds();
}

VirtualTime::Phase::~Phase() {
  running_clock = stopped_;
  if (stopped_ != nullptr) stopped_->running_since_ = stopped_->clock_.seconds();
}

void VirtualTime::Phase::add_run(double virtual_seconds) {
  if (stopped_ != nullptr) stopped_->counted_ += virtual_seconds;
}

void VirtualTime::Phase::add_round(double virtual_seconds) {
  if (stopped_ != nullptr && !stopped_->counts_only_runs_) add_run(virtual_seconds);
}

}  // namespace amarch::runtime
