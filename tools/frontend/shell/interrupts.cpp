#include "frontend/shell/interrupts.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <thread>

namespace amarch::frontend {
namespace {

std::atomic<int> received_signal = 0;

std::stop_source& stop_source() {
  static std::stop_source source;
  return source;
}

}  // namespace

void watch_for_interrupts() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // One that is ignored, as under nohup, stays so.
    struct sigaction action = {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(&signals, number);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A handler could not do this: requesting a stop takes locks.
  std::thread([signals, source = stop_source()]() mutable {
    int number = 0;
    if (sigwait(&signals, &number) != 0) return;
    received_signal = number;
    source.request_stop();
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
    end_if_interrupted();
  }).detach();
}

std::stop_token interruption() {
  return stop_source().get_token();
}

void end_if_interrupted() {
  const int number = received_signal;
  if (number == 0) return;
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, number);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(number);
}

}  // namespace amarch::frontend
