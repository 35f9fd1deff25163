#include "dcmrank/base/team.hpp"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace dcmrank {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto kObserverPeriod = std::chrono::milliseconds(50);
// The steps of a sweep are too short to pay for waking a sleeping thread.
constexpr auto kSpinTime = std::chrono::microseconds(300);

// Unwinds the other tasks once one has failed.
struct Cancelled : std::exception {};

template <class Condition>
bool spin_until(const Condition& condition) {
  const auto deadline = Clock::now() + kSpinTime;
  while (Clock::now() < deadline) {
    for (int attempt = 0; attempt < 256; ++attempt) {
      if (condition()) return true;
    }
    std::this_thread::yield();
  }
  return false;
}

}  // namespace

struct Team::Watch {
  Observer observer;
  std::thread::id owner = std::this_thread::get_id();
  Clock::time_point next_call = Clock::now() + kObserverPeriod;
  std::atomic<double> fraction_done = 0;
  std::atomic<bool> cancelled = false;
};

struct Team::Crew {
  explicit Crew(Team& owner) : team(owner) {}
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  ~Crew() {
    closing = true;
    notify(work_posted);
    for (std::thread& worker : workers) worker.join();
  }

  void notify(std::condition_variable& sleepers) {
    const std::scoped_lock lock(mutex);
    sleepers.notify_all();
  }

  void hire(std::size_t wanted) {
    try {
      while (workers.size() < wanted) workers.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      // The system has no more threads to give; results do not depend on their number.
      team.threads_ = static_cast<unsigned>(workers.size()) + 1;
    }
  }

  void serve() {
    const auto called = [this] { return closing || next_ticket < end_ticket; };
    while (!closing) {
      drain();
      if (spin_until(called)) continue;
      std::unique_lock lock(mutex);
      work_posted.wait(lock, called);
    }
  }

  // Tickets never restart from zero, so a late worker cannot claim a task of a finished round.
  void drain() {
    std::size_t ticket = next_ticket;
    while (ticket < end_ticket) {
      if (!next_ticket.compare_exchange_weak(ticket, ticket + 1)) continue;
      guarded([&] {
        team.check();
        (*task)(ticket - first_ticket);
      });
      if (++finished == end_ticket) notify(work_done);
      ticket = next_ticket;
    }
  }

  template <class Action>
  void guarded(const Action& action) {
    if (team.watch_->cancelled) return;
    try {
      action();
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (!failure) failure = std::current_exception();
      team.watch_->cancelled = true;
    }
  }

  void await_round() {
    const auto done = [this] { return finished == end_ticket; };
    if (spin_until(done)) return;
    while (!done()) {
      guarded([&] { team.check(); });
      std::unique_lock lock(mutex);
      work_done.wait_for(lock, kObserverPeriod, done);
    }
  }

  Team& team;
  const std::function<void(std::size_t)>* task = nullptr;
  std::size_t first_ticket = 0;
  std::atomic<std::size_t> next_ticket = 0;
  std::atomic<std::size_t> end_ticket = 0;
  std::atomic<std::size_t> finished = 0;
  std::atomic<bool> closing = false;
  std::exception_ptr failure;
  std::mutex mutex;
  std::condition_variable work_posted;
  std::condition_variable work_done;
  std::vector<std::thread> workers;
};

Team::Team(unsigned threads, Observer observer)
    : threads_(std::max(threads, 1U)), watch_(std::make_unique<Watch>()) {
  watch_->observer = std::move(observer);
}

Team::Team(Team* parent) : parent_(parent) {}

Team::~Team() = default;

void Team::check() {
  Team* root = this;
  while (root->parent_ != nullptr) root = root->parent_;
  Watch& watch = *root->watch_;
  if (watch.cancelled) throw Cancelled();
  if (!watch.observer || std::this_thread::get_id() != watch.owner) return;
  if (Clock::now() < watch.next_call) return;
  watch.observer(watch.fraction_done);
  watch.next_call = Clock::now() + kObserverPeriod;
}

void Team::report(double fraction_done) {
  if (watch_) watch_->fraction_done = fraction_done;
}

void Team::run_shared(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (!crew_) crew_ = std::make_unique<Crew>(*this);
  Crew& crew = *crew_;
  crew.hire(std::min<std::size_t>(threads_, count) - 1);
  crew.task = &task;
  crew.first_ticket = crew.end_ticket;
  crew.end_ticket += count;
  crew.notify(crew.work_posted);
  crew.drain();
  crew.await_round();
  if (crew.failure) {
    watch_->cancelled = false;
    std::rethrow_exception(std::exchange(crew.failure, nullptr));
  }
}

}  // namespace dcmrank
