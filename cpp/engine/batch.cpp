#include "engine/batch.hpp"

#include <atomic>
#include <mutex>

#include "engine/solver.hpp"

namespace lsap {
namespace {

// Cells of work that pay for starting a thread, and that a thread takes at a time.
constexpr double kCellsForThread = 1 << 16, kCellsInPiece = 1 << 14;

}  // namespace

Answers solve_all(std::int64_t count, const std::function<Request(std::int64_t)>& request,
                  Control& control) {
  Answers all;
  all.answers.resize(count);
  std::size_t rows = 0, lines = 0;
  double cells = 0;
  for (std::int64_t index = 0; index < count; ++index) {
    const Request one = request(index);
    Answer& answer = all.answers[index];
    rows += answer.rows = one.rows();
    answer.cols = one.cols();
    lines += std::size_t{1} * answer.rows + answer.cols;
    cells += 1.0 * answer.rows * answer.cols + 64;
  }
  std::int32_t* pairs = all.pairs.reserve(rows + 1);
  double* duals = all.duals.reserve(lines + 1);
  for (Answer& answer : all.answers) {
    answer.row_to_col = std::exchange(pairs, pairs + answer.rows);
    answer.duals = std::exchange(duals, duals + answer.rows + answer.cols);
  }
  if (count == 0) return all;

  const double useful = std::min(1 + cells / kCellsForThread, static_cast<double>(count));
  Team team(control, static_cast<int>(std::min<double>(control.threads(), useful)));
  std::vector<Workspace> spaces(team.size());
  std::atomic<std::int64_t> done = 0, first_failed = count;
  std::exception_ptr error;
  std::mutex failing;
  const auto fail = [&](std::int64_t index) {
    std::lock_guard lock(failing);
    if (index > first_failed) return;
    first_failed = index;
    error = std::current_exception();
  };
  const auto grain = static_cast<std::int64_t>(kCellsInPiece * count / cells) + 1;
  team.share(count, grain, [&](std::int64_t begin, std::int64_t end, int member) {
    Context context(control, count == 1 ? control.threads() : 1);
    context.reports = count == 1;
    for (std::int64_t index = begin; index < end && index < first_failed; ++index) {
      try {
        solve(request(index), all.answers[index], context, spaces[member]);
      } catch (const Infeasible&) {
        fail(index);
      } catch (const InvalidCost&) {
        fail(index);
      } catch (const Unsound&) {
        fail(index);
      }
    }
    control.report(done += end - begin, count);
  });
  if (!error) return all;
  ProblemFailed failed;
  failed.index = first_failed;
  failed.error = error;
  throw failed;
}

}  // namespace lsap
