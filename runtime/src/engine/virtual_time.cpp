#include <amarch/internal/virtual_time.hpp>

#include <utility>

namespace amarch::runtime {
namespace {

constinit thread_local VirtualTime* running_clock = nullptr;

}  // namespace

VirtualTime::VirtualTime() : outer_(std::exchange(running_clock, this)) {}

VirtualTime::~VirtualTime() {
  running_clock = outer_;
}

double VirtualTime::seconds() const {
  return counted_ +
         std::chrono::duration<double>(std::chrono::steady_clock::now() - running_since_).count();
}

bool VirtualTime::is_kept() {
  return running_clock != nullptr;
}

VirtualTime::Phase::Phase() : stopped_(std::exchange(running_clock, nullptr)) {
  if (stopped_ != nullptr) stopped_->counted_ = stopped_->seconds();
}

VirtualTime::Phase::~Phase() {
  running_clock = stopped_;
  if (stopped_ != nullptr) stopped_->running_since_ = std::chrono::steady_clock::now();
}

void VirtualTime::Phase::add(double virtual_seconds) {
  if (stopped_ != nullptr) stopped_->counted_ += virtual_seconds;
}

}  // namespace amarch::runtime
