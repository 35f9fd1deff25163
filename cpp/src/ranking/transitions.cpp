#include "dcmrank/ranking/transitions.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerTask = std::size_t{1} << 17;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 21;
constexpr std::size_t kLookahead = 64;
constexpr std::size_t kEdgesAtOnce = 8;
// Each part of the edges needs sums of its own for all nodes, so there are few.
constexpr std::size_t kMostParts = 2;

Buffer<ExactSum> sum_weights(const Graph& graph, std::size_t begin, std::size_t end, Team& team) {
  Buffer<ExactSum> sums(graph.n_nodes());
  const NodeId* sources = graph.sources.data();
  const double* weights = graph.weights.data();
  std::size_t e = begin;
  for (; e + kLookahead + kEdgesAtOnce <= end; e += kEdgesAtOnce) {
    if (e % kEdgesPerCheck < kEdgesAtOnce) team.check();
    for (std::size_t i = 0; i < kEdgesAtOnce; ++i) prefetch(&sums[sources[e + kLookahead + i]]);
    prefetch_stream(sources + e);
    prefetch_stream(weights + e);
    const auto nodes = read_together<kEdgesAtOnce>(sources + e);
    for (std::size_t i = 0; i < kEdgesAtOnce; ++i) sums[nodes[i]].add(std::abs(weights[e + i]));
  }
  for (; e < end; ++e) sums[sources[e]].add(std::abs(weights[e]));
  return sums;
}

}  // namespace

Buffer<double> out_strengths(const Graph& graph, Team& team) {
  Buffer<double> strengths(graph.n_nodes());
  if (!graph.weighted()) {
    team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t node = begin; node < end; ++node)
        strengths[node] = static_cast<double>(graph.out_degree[node]);
    });
    return strengths;
  }
  const std::size_t n_edges = graph.n_edges();
  std::vector<Buffer<ExactSum>> parts(n_edges > kNodesPerTask ? kMostParts : 1);
  team.run(parts.size(), [&](std::size_t part) {
    parts[part] = sum_weights(graph, n_edges * part / parts.size(),
                              n_edges * (part + 1) / parts.size(), team);
  });
  team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      ExactSum total;
      for (const Buffer<ExactSum>& part : parts) total.add(part[node]);
      strengths[node] = total.value();
    }
  });
  return strengths;
}

Buffer<double> pagerank_coefficients(std::span<const double> strengths,
                                     std::span<const double> damping, Team& team) {
  require(damping.size() == 1 || damping.size() == strengths.size(),
          "damping needs one entry, or one a node");
  const std::size_t stride = damping.size() == 1 ? 0 : 1;
  Buffer<double> coefficients(strengths.size());
  team.run_ranges(strengths.size(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      // Dividing by infinity spares a branch that real graphs make unpredictable.
      coefficients[node] =
          damping[node * stride] / (strengths[node] > 0 ? strengths[node] : HUGE_VAL);
    }
  });
  return coefficients;
}

}  // namespace dcmrank
