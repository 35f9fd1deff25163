#include "dcmrank/model/stub_weights.hpp"

#include <numeric>

namespace dcmrank {

Buffer<double> stub_weights(const Graph& graph, Team& team) {
  constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 18;
  Buffer<double> weights(graph.weights.size());
  if (weights.empty()) return weights;
  Buffer<EdgeIndex> next(graph.n_nodes());
  std::exclusive_scan(graph.out_degree.begin(), graph.out_degree.end(), next.begin(), EdgeIndex{0});
  for (std::size_t edge = 0; edge < weights.size(); ++edge) {
    if (edge % kEdgesPerCheck == 0) team.check();
    weights[static_cast<std::size_t>(next[graph.sources[edge]]++)] = graph.weights[edge];
  }
  return weights;
}

}  // namespace dcmrank
