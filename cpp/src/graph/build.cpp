// A stable counting sort by target, in two levels so that every random write stays in cache: edges
// go first to buckets of consecutive targets, and each bucket is then sorted by itself.
#include "dcmrank/graph/build.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kEdgesPerTask = std::size_t{1} << 17;
constexpr unsigned kBucketBits = 7;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 22;

struct Edge {
  NodeId source;
  NodeId target;
};

struct Buckets {
  unsigned shift = 0;  // a target's bucket is target >> shift
  std::vector<EdgeIndex> starts;
  Buffer<Edge> edges;
  Buffer<double> weights;
};

template <class Index>
NodeId checked_node(Index value, std::size_t n_nodes) {
  require(static_cast<std::uint64_t>(value) < n_nodes, "a node index is outside 0..n_nodes-1");
  return static_cast<NodeId>(value);
}

template <class Index>
Buckets fill_buckets(std::size_t n_nodes, std::span<const Index> sources,
                     std::span<const Index> targets, std::span<const double> weights, Team& team) {
  const std::size_t n_edges = sources.size();
  const std::size_t n_tasks = Team::range_count(n_edges, kEdgesPerTask);
  const auto node_bits = static_cast<unsigned>(std::bit_width(n_nodes));
  const unsigned shift = n_tasks > 1 ? node_bits - std::min(node_bits, kBucketBits) : node_bits;
  const std::size_t n_buckets = (n_nodes >> shift) + 1;

  // Cell (bucket, task) of this table ends up as the place of that task's edges in that bucket.
  std::vector<EdgeIndex> places(n_buckets * n_tasks + 1, 0);
  team.run_ranges(n_edges, kEdgesPerTask, [&](std::size_t begin, std::size_t end) {
    std::vector<EdgeIndex> counts(n_buckets, 0);
    for (std::size_t e = begin; e < end; ++e) ++counts[checked_node(targets[e], n_nodes) >> shift];
    for (std::size_t bucket = 0; bucket < n_buckets; ++bucket) {
      places[bucket * n_tasks + begin / kEdgesPerTask + 1] = counts[bucket];
    }
  });
  std::partial_sum(places.begin(), places.end(), places.begin());

  Buckets buckets{shift, {}, Buffer<Edge>(n_edges), Buffer<double>(weights.size())};
  for (std::size_t b = 0; b <= n_buckets; ++b) buckets.starts.push_back(places[b * n_tasks]);
  team.run_ranges(n_edges, kEdgesPerTask, [&](std::size_t begin, std::size_t end) {
    struct Room {
      EdgeIndex next, end;
    };
    std::vector<Room> rooms(n_buckets);
    for (std::size_t bucket = 0; bucket < n_buckets; ++bucket) {
      const std::size_t cell = bucket * n_tasks + begin / kEdgesPerTask;
      rooms[bucket] = {places[cell], places[cell + 1]};
    }
    for (std::size_t e = begin; e < end; ++e) {
      const Edge edge{checked_node(sources[e], n_nodes), checked_node(targets[e], n_nodes)};
      Room& room = rooms[edge.target >> shift];
      require(room.next < room.end, "the edge arrays were changed while they were being read");
      if (!weights.empty()) buckets.weights[room.next] = weights[e];
      buckets.edges[room.next++] = edge;
    }
  });
  return buckets;
}

void sort_bucket(const Buckets& buckets, std::size_t bucket, Graph& graph, std::size_t n_nodes,
                 Team& team) {
  const std::size_t first_node = bucket << buckets.shift;
  const std::size_t end_node = std::min(n_nodes, (bucket + 1) << buckets.shift);
  const EdgeIndex begin = buckets.starts[bucket];
  const EdgeIndex end = buckets.starts[bucket + 1];

  // Entry v + 1 is the count of node v, then its cursor, and at last its end.
  EdgeIndex* cursors = graph.offsets.data() + 1;
  std::fill(cursors + first_node, cursors + end_node, 0);
  for (EdgeIndex e = begin; e < end; ++e) ++cursors[buckets.edges[e].target];
  std::exclusive_scan(cursors + first_node, cursors + end_node, cursors + first_node, begin);
  for (EdgeIndex e = begin; e < end; ++e) {
    if (e % kEdgesPerCheck == 0) team.check();
    const EdgeIndex place = cursors[buckets.edges[e].target]++;
    graph.sources[place] = buckets.edges[e].source;
    if (graph.weighted()) graph.weights[place] = buckets.weights[e];
  }
}

}  // namespace

Buffer<EdgeIndex> count_out_degrees(std::size_t n_nodes, std::span<const NodeId> sources,
                                    Team& team) {
  // Each part counts into an array of its own, which pays only while edges outnumber its cells.
  const std::size_t n_parts =
      std::clamp<std::size_t>(sources.size() / (2 * n_nodes + kEdgesPerTask), 1, team.threads());
  std::vector<Buffer<EdgeIndex>> counts(n_parts);
  team.run(n_parts, [&](std::size_t part) {
    counts[part].assign(n_nodes, 0);
    EdgeIndex* count = counts[part].data();
    const std::size_t end = sources.size() * (part + 1) / n_parts;
    for (std::size_t e = sources.size() * part / n_parts; e < end;) {
      team.check();
      for (const std::size_t stop = std::min(end, e + kEdgesPerCheck); e < stop; ++e) {
        ++count[sources[e]];
      }
    }
  });
  team.run_ranges(n_nodes, kEdgesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t part = 1; part < n_parts; ++part) {
      for (std::size_t node = begin; node < end; ++node) counts[0][node] += counts[part][node];
    }
  });
  return std::move(counts[0]);
}

template <class Index>
Graph build_graph(std::size_t n_nodes, std::span<const Index> sources,
                  std::span<const Index> targets, std::span<const double> weights, Team& team) {
  require(n_nodes <= kMaxNodes, "a graph can have at most 2,147,483,647 nodes");
  require(sources.size() == targets.size(), "sources and targets differ in length");
  require(weights.empty() || weights.size() == sources.size(), "each edge needs one weight");

  Graph graph;
  graph.offsets.resize(n_nodes + 1);
  graph.sources.resize(sources.size());
  graph.weights.resize(weights.size());
  {
    const Buckets buckets = fill_buckets(n_nodes, sources, targets, weights, team);
    team.run(buckets.starts.size() - 1,
             [&](std::size_t bucket) { sort_bucket(buckets, bucket, graph, n_nodes, team); });
  }
  graph.out_degree = count_out_degrees(n_nodes, graph.sources, team);
  return graph;
}

template Graph build_graph(std::size_t, std::span<const NodeId>, std::span<const NodeId>,
                           std::span<const double>, Team&);
template Graph build_graph(std::size_t, std::span<const std::int64_t>,
                           std::span<const std::int64_t>, std::span<const double>, Team&);

}  // namespace dcmrank
