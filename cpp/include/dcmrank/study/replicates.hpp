// The loop over independent replicates.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank {

// The replicates first .. first + count - 1 of a run. Replicate r draws from substream(key, r), so
// its result does not depend on how the run is cut into batches.
struct Batch {
  std::uint64_t key;
  std::size_t first;
  std::size_t count;
};

// How many replicates of this many nodes and edges run at once. Large ones take turns and share
// the threads, so that memory does not grow with the threads.
inline std::size_t concurrent_replicates(double size, const Team& team) {
  return size > 0x1p24 ? 1 : team.threads();
}

// Calls task(index in the batch, worker, team) for each replicate. The worker is a number below
// `n_workers` that no two running calls share, so it can index scratch memory.
template <class Task>
void for_each_replicate(std::size_t count, std::size_t n_workers, Team& team, const Task& task) {
  std::atomic<std::size_t> next = 0;
  team.run(std::min(n_workers, count), [&](std::size_t worker) {
    Team alone = team.solo();
    const BufferReuse reuse;
    for (std::size_t index = next++; index < count; index = next++) {
      team.check();
      team.report(static_cast<double>(index) / static_cast<double>(count));
      task(index, worker, n_workers == 1 ? team : alone);
    }
  });
}

}  // namespace dcmrank
