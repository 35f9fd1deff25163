// How the threads share a Gauss-Seidel sweep. Rows are cut into chunks of equal work, each of which
// one thread takes in order. A wave is the chunks that run at the same time, and waves follow each
// other. All of it follows from the graph, whatever the number of threads.
#pragma once

#include <cstdint>
#include <span>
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

// The schedule of rows that are in order already, with chunks that end at `ends`.
Schedule given_schedule(const Graph& graph, const Buffer<NodeId>& rows,
                        std::span<const std::size_t> ends, std::size_t chunks_per_wave, Team& team);

}  // namespace dcmrank
