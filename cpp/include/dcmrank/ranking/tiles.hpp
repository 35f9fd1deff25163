// The product xM for a graph whose ranks do not fit in cache, by propagation blocking (Beamer,
// Asanovic and Patterson, "Reducing PageRank communication via propagation blocking", 2017).
//
// Reading the source of each edge from memory at random is slow. So the nodes are cut into blocks
// that fit in the second-level cache, and a tile is the edges from one block to another. The first
// phase takes one source block at a time, and writes in sequence what each of its edges carries.
// The second takes one target block at a time, and adds that up. Memory is only read and written in
// runs, and every random access stays within a block.
#pragma once

#include <cstdint>
#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/schedule.hpp"

namespace dcmrank {

inline constexpr std::size_t kSourcesPerBlock = std::size_t{1} << 16;
// Fewer, since sums are kept in double precision, in which a hub does not lose its last terms.
inline constexpr std::size_t kTargetsPerBlock = std::size_t{1} << 15;

// Whether most edges would miss the cache, and tiles would be full enough to be read in runs.
bool suits_tiles(const Graph& graph);

// A chunk for each target block, with the nodes in the graph's own order.
Schedule tile_schedule(const Graph& graph);

template <class Real>
class Tiles {
 public:
  // Loops are left out, and the weight of those of each node is written to `loop_weights`.
  Tiles(const Graph& graph, const Schedule& schedule, std::span<double> loop_weights, Team& team);

  // How many values `spread` writes at most.
  [[nodiscard]] std::size_t most_edges_in_wave() const { return most_edges_in_wave_; }

  // The first phase, for the edges into `count` target blocks from `first` on.
  void spread(std::size_t first, std::size_t count, const Real* passed, Real* carried,
              Team& team) const;

  // The second phase, for one of those blocks: what flows into each of its nodes.
  [[nodiscard]] Buffer<double> collect(std::size_t first, std::size_t block,
                                       const Real* carried) const;

 private:
  void sort_block(const Graph& graph, const Chunk& chunk, std::span<double> loop_weights,
                  Team& team);
  [[nodiscard]] std::size_t first_edge(std::size_t target_block, std::size_t source_block) const {
    return starts_[target_block * n_source_blocks_ + source_block];
  }

  std::size_t n_nodes_;
  std::size_t n_source_blocks_;
  std::size_t most_edges_in_wave_ = 0;
  Buffer<std::size_t> starts_;  // of the tiles, by target block and then by source block
  // The ends of each edge, counted from the first node of their block.
  Buffer<std::uint16_t> sources_;
  Buffer<std::uint16_t> targets_;
  Buffer<Real> weights_;
};

}  // namespace dcmrank
