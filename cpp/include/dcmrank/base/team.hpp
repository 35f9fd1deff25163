// The threads of one call, and the way to interrupt them.
//
// A team starts its threads when it first needs them and joins them when it is destroyed, so no
// thread outlives a call and a forked child inherits none. Which thread runs which task is left to
// chance: a kernel fixes its tasks from the input alone, and combines their results in task order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>

namespace dcmrank {

class Team {
 public:
  // Called with the fraction done, about 20 times a second, on the thread that made the team.
  // An exception from it ends the work.
  using Observer = std::function<void(double)>;

  explicit Team(unsigned threads = 1, Observer observer = {});
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  // A team of one for use inside a task. It stops when this team does, and reports no progress.
  [[nodiscard]] Team solo() { return Team(this); }

  [[nodiscard]] unsigned threads() const { return threads_; }

  // Runs task(0) .. task(count - 1) and rethrows the first exception. Tasks must not call `run` on
  // the same team.
  template <class Task>
  void run(std::size_t count, const Task& task) {
    if (threads_ > 1 && count > 1) {
      run_shared(count, std::cref(task));
      return;
    }
    for (std::size_t index = 0; index < count; ++index) {
      check();
      task(index);
    }
  }

  // Runs task(begin, end) on consecutive ranges of `grain` items that cover 0 .. size - 1. Ranges
  // that run at once lie far apart, since two threads that touch one fresh page both clear it.
  template <class Task>
  void run_ranges(std::size_t size, std::size_t grain, const Task& task) {
    const std::size_t count = range_count(size, grain);
    const std::size_t fronts = std::clamp<std::size_t>(count, 1, threads_);
    const std::size_t per_front = range_count(count, fronts);
    run(fronts * per_front, [&](std::size_t turn) {
      const std::size_t index = turn % fronts * per_front + turn / fronts;
      if (index < count) task(index * grain, std::min(size, (index + 1) * grain));
    });
  }

  static std::size_t range_count(std::size_t size, std::size_t grain) {
    return (size + grain - 1) / grain;
  }

  // Throws if the work is to stop. A task that can last over 0.1 s calls it now and then, from any
  // thread; a call costs about as much as reading the clock.
  void check();

  void report(double fraction_done);

 private:
  struct Crew;
  struct Watch;

  explicit Team(Team* parent);
  void run_shared(std::size_t count, const std::function<void(std::size_t)>& task);

  unsigned threads_ = 1;
  Team* parent_ = nullptr;
  std::unique_ptr<Watch> watch_;
  std::unique_ptr<Crew> crew_;
};

}  // namespace dcmrank
