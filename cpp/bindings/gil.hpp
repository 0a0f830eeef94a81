// Giving up the GIL, in a way that lets Python exit while a daemon thread is still solving.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <thread>

namespace lsap {

class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil() { take(); }

  // Runs step() with the GIL. Only the thread that gave it up may call this.
  template <class Step>
  void with_gil(Step step) {
    take();
    const struct GiveBack {
      ~GiveBack() { PyEval_SaveThread(); }
    } give_back{};
    sleep_if_ended(step);
  }

 private:
  // Before 3.14, an exiting Python ends any thread that asks for the GIL by unwinding its stack,
  // which aborts the process at the first destructor. Sleeping instead is what 3.14 does.
  template <class Step>
  static void sleep_if_ended(Step step) {
    try {
      step();
    } catch (const std::exception&) {
      throw;
    } catch (...) {
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  }

  void take() {
    sleep_if_ended([this] { PyEval_RestoreThread(state_); });
  }

  PyThreadState* state_;
};

}  // namespace lsap
