#include <amarch/internal/work_clock.hpp>

#include <algorithm>
#include <ctime>

namespace amarch::runtime {
namespace {

using Wall = std::chrono::steady_clock;

constexpr double long_gap = 20e-6;

double between(Wall::time_point from, Wall::time_point to) {
  return std::chrono::duration<double>(to - from).count();
}

double thread_cpu_seconds() {
  timespec time = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double cost_of_reading() {
  constexpr int readings = 16;
  double least = long_gap;
  for (int trial = 0; trial < 8; ++trial) {
    const Wall::time_point first = Wall::now();
    Wall::time_point last;
    for (int reading = 0; reading < readings; ++reading) last = Wall::now();
    least = std::min(least, between(first, last) / readings);
  }
  return least;
}

}  // namespace

WorkClock::WorkClock() : cost_of_reading_(cost_of_reading()), cpu_seconds_(thread_cpu_seconds()) {
  asked_at_ = last_reading_ = Wall::now();
}

double WorkClock::seconds() {
  Wall::time_point now = Wall::now();
  double gap = between(last_reading_, now) - cost_of_reading_;
  if (gap > long_gap) {
    const double cpu_seconds = thread_cpu_seconds();
    gap -= std::max(0.0, between(asked_at_, now) - (cpu_seconds - cpu_seconds_));
    cpu_seconds_ = cpu_seconds;
    asked_at_ = now = Wall::now();
  }
  last_reading_ = now;
  return seconds_ += std::max(0.0, gap);
}

}  // namespace amarch::runtime
