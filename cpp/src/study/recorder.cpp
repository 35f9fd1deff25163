#include "dcmrank/study/recorder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace dcmrank {
namespace {

constexpr std::size_t kPlacesPerCheck = std::size_t{1} << 16;
// In a large class each step of a search misses the cache, so several searches go in step.
constexpr std::size_t kSearchesAtOnce = 8;

// A binary search for each of the next Count ranks, without a branch to mispredict.
template <std::size_t Count>
void count_in_cells(std::span<const double> cells, const double* ranks, std::int64_t* counts) {
  std::array<std::size_t, Count> found{};
  for (std::size_t size = cells.size(); size > 1; size -= size / 2) {
    for (std::size_t i = 0; i < Count; ++i) {
      const std::size_t middle = found[i] + size / 2;
      found[i] = cells[middle] <= ranks[i] ? middle : found[i];
    }
  }
  for (const std::size_t cell : found) ++counts[cell];
}

// Merges the rising ends of the intervals. An interval holds its upper end, so the next cell begins
// just above that.
void append_cells(std::span<const double> lower, std::span<const double> upper,
                  Buffer<double>& cells) {
  cells.push_back(-HUGE_VAL);
  const auto begin_at = [&](double rank) {
    if (rank > cells.back()) cells.push_back(rank);
  };
  for (std::size_t opened = 0, closed = 0; closed < upper.size(); ++closed) {
    if (closed > 0 && upper[closed] == upper[closed - 1]) continue;
    for (; opened < lower.size() && lower[opened] <= upper[closed]; ++opened)
      begin_at(lower[opened]);
    begin_at(std::nextafter(upper[closed], HUGE_VAL));
  }
}

}  // namespace

Recorder::Recorder(const NodeClasses& classes, std::size_t n_replicates, std::size_t n_workers)
    : classes_(classes),
      first_cells_{0},
      tally_{{},
             {},
             Buffer<double>(n_replicates * classes.size()),
             Buffer<double>(n_replicates * classes.size())} {
  for (std::size_t c = 0; c < classes.size(); ++c) {
    append_cells(classes.lower.subspan(classes.starts[c], classes.size_of(c)),
                 classes.upper.subspan(classes.starts[c], classes.size_of(c)), cells_);
    first_cells_.push_back(cells_.size());
  }
  counts_.resize(std::min(n_workers, n_replicates));
  for (Buffer<std::int64_t>& counts : counts_) counts.assign(cells_.size(), 0);
}

void Recorder::record(std::size_t replicate, std::size_t worker, std::size_t c,
                      std::span<const double> ranks, Team& team) {
  const auto cells = std::span(cells_).first(first_cells_[c + 1]).subspan(first_cells_[c]);
  std::int64_t* counts = counts_[worker].data() + first_cells_[c];
  std::size_t done = 0;
  for (; done + kSearchesAtOnce <= ranks.size(); done += kSearchesAtOnce) {
    if ((classes_.starts[c] + done) % kPlacesPerCheck < kSearchesAtOnce) team.check();
    count_in_cells<kSearchesAtOnce>(cells, &ranks[done], counts);
  }
  for (; done < ranks.size(); ++done) {
    if ((classes_.starts[c] + done) % kPlacesPerCheck == 0) team.check();
    count_in_cells<1>(cells, &ranks[done], counts);
  }
  tally_.means[replicate * classes_.size() + c] =
      std::accumulate(ranks.begin(), ranks.end(), 0.0) / static_cast<double>(ranks.size());
  tally_.examples[replicate * classes_.size() + c] = ranks.back();
}

NullTally Recorder::finish() && {
  tally_.reaching.assign(classes_.nodes.size(), 0);
  tally_.not_exceeding.assign(classes_.nodes.size(), 0);
  for (std::size_t c = 0; c < classes_.size(); ++c) {
    const std::int64_t first = classes_.starts[c];
    const std::int64_t end = classes_.starts[c + 1];
    std::int64_t unreached = first;
    std::int64_t not_exceeded = first;
    for (std::size_t cell = first_cells_[c]; cell < first_cells_[c + 1]; ++cell) {
      while (unreached < end && classes_.lower[unreached] <= cells_[cell]) ++unreached;
      while (not_exceeded < end && classes_.upper[not_exceeded] < cells_[cell]) ++not_exceeded;
      std::int64_t count = 0;
      for (const Buffer<std::int64_t>& counts : counts_) count += counts[cell];
      if (unreached > first) tally_.reaching[unreached - 1] += count;
      if (not_exceeded < end) tally_.not_exceeding[not_exceeded] += count;
    }
  }
  return std::move(tally_);
}

}  // namespace dcmrank
