// How the threads share a sweep. Rows are cut into chunks, and the chunks of one wave run at the
// same time. All of it follows from the graph, whatever the number of threads.
#pragma once

#include <cstdint>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

struct Chunk {
  std::size_t begin;
  std::size_t end;
  std::size_t first_edge;
};

struct Schedule {
  std::vector<Chunk> chunks;  // wave after wave
  std::size_t chunks_per_wave = 1;
  Buffer<std::uint32_t> lengths;  // of the rows
  std::size_t n_edges = 0;
};

// Puts `rows` in the order of the schedule. If `sequential`, they keep theirs, in waves of one
// chunk.
Schedule make_schedule(const Graph& graph, Buffer<NodeId>& rows, bool sequential, Team& team);

}  // namespace dcmrank
