#include "dcmrank/generate/erase.hpp"

#include <utility>

namespace dcmrank {

Erased erase_loops_and_parallels(Graph graph, Team& team, bool keep_loops) {
  constexpr EdgeIndex kPerCheck = EdgeIndex{1} << 18;
  Erased erased;
  Buffer<EdgeIndex> last_place(graph.n_nodes(), -1);  // of the latest kept edge from each node
  EdgeIndex kept = 0;
  EdgeIndex edge = 0;
  for (std::size_t node = 0; node < graph.n_nodes(); ++node) {
    const EdgeIndex row_begin = kept;
    for (; edge < graph.offsets[node + 1]; ++edge) {
      if (edge % kPerCheck == 0) team.check();
      const NodeId source = graph.sources[edge];
      if (source == node && !keep_loops) {
        ++erased.loops;
        --graph.out_degree[source];
      } else if (source != node && last_place[source] >= row_begin) {
        ++erased.parallel_edges;
        --graph.out_degree[source];
        if (graph.weighted()) graph.weights[last_place[source]] += graph.weights[edge];
      } else {
        if (graph.weighted()) graph.weights[kept] = graph.weights[edge];
        graph.sources[kept] = source;
        last_place[source] = kept++;
      }
    }
    graph.offsets[node + 1] = kept;
  }
  graph.sources.resize(kept);
  if (graph.weighted()) graph.weights.resize(kept);
  erased.graph = std::move(graph);
  return erased;
}

}  // namespace dcmrank
