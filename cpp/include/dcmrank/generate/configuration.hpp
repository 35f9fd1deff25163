// Random graphs of each kind with the degrees of a sequence.
#pragma once

#include <cstdint>

#include "dcmrank/base/random.hpp"
#include "dcmrank/generate/edge_classes.hpp"
#include "dcmrank/generate/erase.hpp"
#include "dcmrank/model/sequence.hpp"

namespace dcmrank {

enum class GraphKind : std::uint8_t { kMultigraph, kErased, kRepeated, kSimple };

struct GraphPlan {
  GraphKind kind = GraphKind::kMultigraph;
  std::size_t rounds = 0;        // of the chain for kSimple
  const Graph* start = nullptr;  // of that chain: a simple graph with the degrees, or none
  const EdgeClasses* classes =
      nullptr;  // that are paired each by itself; none for all edges as one

  // Whether the weight out of each node is the same in every graph.
  [[nodiscard]] bool keeps_strengths() const {
    return kind != GraphKind::kErased && (classes == nullptr || !classes->deals_weights);
  }
};

// Each edge has the weight of its outbound stub, unless the graph is undirected. Only kErased
// erases anything.
Erased configuration_graph(const SequenceView& sequence, const GraphPlan& plan, StreamKey key,
                           Team& team);

}  // namespace dcmrank
