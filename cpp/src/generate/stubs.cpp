#include "dcmrank/generate/stubs.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "dcmrank/generate/shuffle.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerTask = std::size_t{1} << 17;
// Most nodes have few stubs. Writing this many entries for each, whatever its degree, avoids a loop
// of unpredictable length; the next node overwrites the excess.
constexpr std::size_t kBlindWrites = 16;

}  // namespace

Graph unpaired_graph(Degrees degrees, Team& team) {
  const std::size_t n_nodes = degrees.in.size();
  Graph graph;
  graph.offsets.resize(n_nodes + 1);
  graph.out_degree.resize(n_nodes);
  std::vector<EdgeIndex> before(Team::range_count(n_nodes, kPerTask) + 1, 0);
  team.run_ranges(n_nodes, kPerTask, [&](std::size_t begin, std::size_t end) {
    before[begin / kPerTask + 1] = std::reduce(&degrees.in[begin], degrees.in.data() + end);
    std::copy_n(&degrees.out[begin], end - begin, &graph.out_degree[begin]);
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  team.run_ranges(n_nodes, kPerTask, [&](std::size_t begin, std::size_t end) {
    EdgeIndex offset = before[begin / kPerTask];
    for (std::size_t node = begin; node < end; ++node) {
      graph.offsets[node + 1] = offset += degrees.in[node];
    }
  });
  graph.sources.resize(static_cast<std::size_t>(before.back()));
  return graph;
}

void StubOwners::fill(std::span<NodeId> owners) {
  std::size_t node = node_;
  for (std::size_t done = 0; done < owners.size(); ++node) {
    const auto stubs = static_cast<std::size_t>(degrees_[node] - std::exchange(used_, 0));
    const std::size_t room = owners.size() - done;
    if (stubs <= kBlindWrites && room > kBlindWrites) [[likely]] {
      std::fill_n(&owners[done], kBlindWrites, static_cast<NodeId>(node));
    } else {
      std::fill_n(&owners[done], std::min(stubs, room), static_cast<NodeId>(node));
      if (stubs >= room) {
        used_ = degrees_[node] - static_cast<EdgeIndex>(stubs - room);
        node_ = node;
        return;
      }
    }
    done += stubs;
  }
}

void list_stubs(std::span<const EdgeIndex> degrees, std::span<NodeId> owners, Team& team) {
  StubOwners stubs(degrees, 0, 0);
  team.solo().run_ranges(owners.size(), 8 * kPerTask, [&](std::size_t begin, std::size_t end) {
    stubs.fill(owners.subspan(begin, end - begin));
  });
}

void deal_weights(Graph& graph, std::span<const double> stub_weights, StreamKey key, Team& team) {
  if (stub_weights.empty()) return;
  Buffer<EdgeIndex> next(graph.n_nodes());
  std::exclusive_scan(graph.out_degree.begin(), graph.out_degree.end(), next.begin(), EdgeIndex{0});
  Buffer<double> dealt(stub_weights.size());
  team.run_ranges(graph.n_nodes(), kPerTask, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kPerTask));
    for (std::size_t node = begin; node < end; ++node) {
      const std::span node_weights(dealt.data() + next[node], graph.out_degree[node]);
      std::copy_n(stub_weights.data() + next[node], node_weights.size(), node_weights.begin());
      shuffle(node_weights, random, team);
    }
  });
  graph.weights.resize(dealt.size());
  team.solo().run_ranges(dealt.size(), kPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t e = begin; e < end; ++e) graph.weights[e] = dealt[next[graph.sources[e]]++];
  });
}

}  // namespace dcmrank
