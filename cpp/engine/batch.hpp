// Many problems in one call, with the threads spread across them.
#pragma once

#include <exception>
#include <functional>

#include "engine/request.hpp"

namespace lsap {

// The answers share a few allocations.
struct Answers {
  std::vector<Answer> answers;
  Buffer<std::int32_t> pairs;
  Buffer<double> duals;
};

// The first problem of a batch that has no answer, whatever the thread count.
struct ProblemFailed : std::exception {
  std::int64_t index;
  std::exception_ptr error;
};

// `request(index)` may be called from any thread.
Answers solve_all(std::int64_t count, const std::function<Request(std::int64_t)>& request,
                  Control& control);

}  // namespace lsap
