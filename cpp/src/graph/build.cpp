// A stable counting sort by target, in two levels so that every random write stays in cache: edges
// go first to buckets of consecutive targets, and each bucket is then sorted by itself. The buckets
// lie in the graph's own arrays; only the low bits of each target are kept on the side.
#include "dcmrank/graph/build.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

using Row = std::uint16_t;  // a target, counted from the first node of its bucket

constexpr int kRowBits = 16;
constexpr int kBucketBits = 7;
constexpr std::size_t kEdgesPerTask = std::size_t{1} << 17;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 20;

class Buckets {
 public:
  Buckets(std::size_t n_nodes, std::size_t n_edges)
      : n_nodes_(n_nodes),
        shift_(std::clamp(
            static_cast<int>(std::bit_width(n_nodes)) - (n_edges > kEdgesPerTask ? kBucketBits : 0),
            0, kRowBits)),
        n_buckets_((n_nodes >> shift_) + 1),
        grain_(std::max(kEdgesPerTask, 256 * n_buckets_)),
        n_tasks_(Team::range_count(n_edges, grain_)),
        places_(n_buckets_ * n_tasks_ + 1, 0),
        rows_(n_edges) {}

  void measure(const IntegerColumn& targets, Team& team) {
    team.run_ranges(rows_.size(), grain_, [&](std::size_t begin, std::size_t end) {
      std::vector<std::uint32_t> counts(n_buckets_, 0);
      for_each_entry(targets, begin, end,
                     [count = counts.data(), n_nodes = n_nodes_, shift = shift_](
                         std::size_t, std::int64_t target) {
                       ++count[checked_node(target, n_nodes) >> shift];
                     });
      for (std::size_t bucket = 0; bucket < n_buckets_; ++bucket) {
        places_[bucket * n_tasks_ + begin / grain_ + 1] = counts[bucket];
      }
    });
    std::partial_sum(places_.begin(), places_.end(), places_.begin());
  }

  void fill(const IntegerColumn& sources, const IntegerColumn& targets,
            std::span<const double> weights, Graph& graph, Team& team) {
    team.run_ranges(rows_.size(), grain_, [&](std::size_t begin, std::size_t end) {
      std::visit([&](auto from, auto to) { fill_range(from, to, weights, begin, end, graph); },
                 sources, targets);
    });
    graph.has_negative_weight = has_negative_weight_;
  }

  void sort(Graph& graph, Team& team) const {
    team.run(n_buckets_, [&](std::size_t bucket) { sort_bucket(bucket, graph, team); });
  }

 private:
  struct Room {
    std::size_t next, end;
  };

  static NodeId checked_node(std::int64_t value, std::size_t n_nodes) {
    require(static_cast<std::uint64_t>(value) < n_nodes, "a node index is outside 0..n_nodes-1");
    return static_cast<NodeId>(value);
  }

  template <class Sources, class Targets>
  void fill_range(Sources sources, Targets targets, std::span<const double> weights,
                  std::size_t begin, std::size_t end, Graph& graph) {
    std::vector<Room> rooms(n_buckets_);
    for (std::size_t bucket = 0; bucket < n_buckets_; ++bucket) {
      const std::size_t cell = bucket * n_tasks_ + begin / grain_;
      rooms[bucket] = {places_[cell], places_[cell + 1]};
    }
    const std::size_t n_nodes = n_nodes_;
    const int shift = shift_;
    const NodeId row_mask = (NodeId{1} << shift) - 1;
    bool negative = false;
    for (std::size_t e = begin; e < end; ++e) {
      const NodeId target = checked_node(targets[e], n_nodes);
      Room& room = rooms[target >> shift];
      const std::size_t place = room.next++;
      require(place < room.end, "the edge arrays were changed while they were being read");
      rows_[place] = static_cast<Row>(target & row_mask);
      graph.sources[place] = checked_node(sources[e], n_nodes);
      if (weights.empty()) continue;
      graph.weights[place] = weights[e];
      require(std::isfinite(graph.weights[place]), "a weight is not finite");
      negative |= graph.weights[place] < 0;
    }
    if (negative) has_negative_weight_ = true;
  }

  void sort_bucket(std::size_t bucket, Graph& graph, Team& team) const {
    const std::size_t first_node = bucket << shift_;
    const std::size_t n_rows = std::min(n_nodes_ - first_node, std::size_t{1} << shift_);
    const std::size_t begin = places_[bucket * n_tasks_];
    const std::size_t size = places_[(bucket + 1) * n_tasks_] - begin;
    const Row* rows = rows_.data() + begin;
    Team alone = team.solo();

    // To save memory, the offset that ends a node's row first counts its edges, and then serves as
    // the position at which the next one is written.
    EdgeIndex* cursors = graph.offsets.data() + first_node + 1;
    std::fill_n(cursors, n_rows, 0);
    alone.run_ranges(size, kEdgesPerCheck, [&](std::size_t from, std::size_t to) {
      for (std::size_t e = from; e < to; ++e) ++cursors[rows[e]];
    });
    std::exclusive_scan(cursors, cursors + n_rows, cursors, static_cast<EdgeIndex>(begin));

    Buffer<NodeId> sources(size);
    Buffer<double> weights(graph.weighted() ? size : 0);
    alone.run_ranges(size, kEdgesPerCheck, [&](std::size_t from, std::size_t to) {
      std::copy_n(&graph.sources[begin + from], to - from, &sources[from]);
      if (graph.weighted()) std::copy_n(&graph.weights[begin + from], to - from, &weights[from]);
    });
    alone.run_ranges(size, kEdgesPerCheck, [&](std::size_t from, std::size_t to) {
      for (std::size_t e = from; e < to; ++e) {
        const EdgeIndex place = cursors[rows[e]]++;
        graph.sources[place] = sources[e];
        if (!weights.empty()) graph.weights[place] = weights[e];
      }
    });
  }

  std::size_t n_nodes_;
  int shift_;  // a target's bucket is target >> shift_
  std::size_t n_buckets_;
  std::size_t grain_;
  std::size_t n_tasks_;
  std::vector<std::size_t> places_;  // cell (bucket, task): where that task's edges start there
  Buffer<Row> rows_;
  std::atomic<bool> has_negative_weight_ = false;
};

Buffer<EdgeIndex> count_out_degrees(std::size_t n_nodes, std::span<const NodeId> sources,
                                    Team& team) {
  // Each part of the edges counts out-degrees in one byte a node, which stays in cache, and lists
  // the nodes whose byte overflowed. More parts pay off only while there are more edges than such
  // bytes.
  struct Tally {
    Buffer<std::uint8_t> counts;
    std::vector<NodeId> wrapped;
  };
  std::vector<Tally> tallies(
      std::clamp<std::size_t>(sources.size() / (n_nodes + kEdgesPerTask), 1, team.threads()));
  team.run(tallies.size(), [&](std::size_t part) {
    const std::size_t begin = sources.size() * part / tallies.size();
    const auto share = sources.first(sources.size() * (part + 1) / tallies.size()).subspan(begin);
    Tally& tally = tallies[part];
    tally.counts.assign(n_nodes, 0);
    team.solo().run_ranges(share.size(), kEdgesPerCheck, [&](std::size_t from, std::size_t to) {
      std::uint8_t* counts = tally.counts.data();
      for (const NodeId source : share.subspan(from, to - from)) {
        if (++counts[source] == 0) tally.wrapped.push_back(NodeId{source});
      }
    });
  });

  Buffer<EdgeIndex> degrees(n_nodes);
  team.run_ranges(n_nodes, kEdgesPerTask, [&](std::size_t begin, std::size_t end) {
    std::fill_n(&degrees[begin], end - begin, 0);
    for (const Tally& tally : tallies) {
      for (std::size_t node = begin; node < end; ++node) degrees[node] += tally.counts[node];
    }
  });
  for (const Tally& tally : tallies) {
    for (const NodeId node : tally.wrapped) degrees[node] += 256;
  }
  return degrees;
}

}  // namespace

Graph build_graph(std::size_t n_nodes, const IntegerColumn& sources, const IntegerColumn& targets,
                  std::span<const double> weights, Team& team) {
  const std::size_t n_edges = column_size(sources);
  require(n_nodes <= kMaxNodes, "a graph can have at most 2,147,483,647 nodes");
  require(column_size(targets) == n_edges, "sources and targets differ in length");
  require(weights.empty() || weights.size() == n_edges, "each edge needs one weight");

  Graph graph;
  graph.offsets.resize(n_nodes + 1);
  graph.sources.resize(n_edges);
  graph.weights.resize(weights.size());
  {
    Buckets buckets(n_nodes, n_edges);
    buckets.measure(targets, team);
    buckets.fill(sources, targets, weights, graph, team);
    buckets.sort(graph, team);
  }
  graph.out_degree = count_out_degrees(n_nodes, graph.sources, team);
  return graph;
}

}  // namespace dcmrank
