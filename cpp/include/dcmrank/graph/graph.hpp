// A directed multigraph, stored as the list of in-edges of each node (CSR by target).
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "dcmrank/base/buffer.hpp"

namespace dcmrank {

using NodeId = std::uint32_t;
using EdgeIndex = std::int64_t;  // also degrees and counts of stubs

// Node ids have 31 bits, because the solver uses the top bit as a flag.
inline constexpr std::size_t kMaxNodes = 0x7fffffff;

struct Graph {
  Buffer<EdgeIndex> offsets = Buffer<EdgeIndex>(1, 0);  // node v owns offsets[v] .. offsets[v+1]-1
  Buffer<NodeId> sources;
  Buffer<double> weights;  // beside `sources`; empty if every edge has weight 1
  Buffer<EdgeIndex> out_degree;
  bool has_negative_weight = false;

  [[nodiscard]] std::size_t n_nodes() const { return out_degree.size(); }
  [[nodiscard]] std::size_t n_edges() const { return sources.size(); }
  [[nodiscard]] bool weighted() const { return !weights.empty(); }
  [[nodiscard]] EdgeIndex in_degree(std::size_t node) const {
    return offsets[node + 1] - offsets[node];
  }
  [[nodiscard]] std::span<const NodeId> in_neighbours(std::size_t node) const {
    return {sources.data() + offsets[node], sources.data() + offsets[node + 1]};
  }
};

}  // namespace dcmrank
