// The limit law of ranks in an undirected configuration model, by the cavity method: message
// passing from the leaves of a random tree to its root.
//
// Every edge carries rank both ways, so what a branch sends to its parent depends on what the
// parent sends to it. The dependence is linear: if the branch receives y, it sends flow + echo * y.
// The pair (flow, echo) is its message. Let a node keep the share `loop` of its rank and send the
// share p[s] along each stub s; both shares include the damping. With sums over the branches at its
// other stubs k, its message along s is
//
//     echo = p[s] / (1 - loop - sum p[k] echo[k])        flow = echo (Q + sum flow[k]),
//
// and the root's rank is (Q + sum flow[k]) / (1 - loop - sum p[k] echo[k]) over all of its stubs.
// Stubs are sorted into classes, numbered from 0, of equal or nearly equal weight, and the branch
// at a stub starts from a uniformly chosen stub of the same class.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/limit/trees.hpp"

namespace dcmrank {

struct UndirectedNodes {
  std::span<const std::int64_t> degrees;  // without loops
  std::span<const double> loops;          // the share of its rank that a node keeps
  std::span<const double> personalization;
  // One for each stub, node after node. Within a node, stubs are sorted by class and then by share.
  std::span<const std::int64_t> classes;
  std::span<const double> shares;
};

// What a branch passes up, or a sum of those in which each echo is multiplied by its stub's share.
struct Message {
  double flow;
  double echo;

  void add(const Message& other, double share) {
    flow += other.flow;
    echo += share * other.echo;
  }
};

// The stubs, by node and by class. The arrays of `nodes` must outlive this object.
struct UndirectedStubs {
  explicit UndirectedStubs(const UndirectedNodes& given);

  [[nodiscard]] std::size_t n_nodes() const { return nodes.degrees.size(); }
  [[nodiscard]] std::size_t n_stubs() const { return nodes.shares.size(); }
  [[nodiscard]] std::size_t class_of(std::size_t stub) const {
    return static_cast<std::size_t>(nodes.classes[stub]);
  }
  // What a node sends along a stub, given the sum over its other branches. With the share 1, the
  // flow is the node's rank, which is how a root is computed.
  [[nodiscard]] Message pass_on(std::size_t node, double share, const Message& sum) const {
    const double echo = share / (1 - nodes.loops[node] - sum.echo);
    return {echo * (nodes.personalization[node] + sum.flow), echo};
  }

  UndirectedNodes nodes;
  std::vector<std::size_t> node_starts;
  std::vector<std::size_t> class_starts;  // into `by_class`
  Buffer<std::size_t> by_class;
};

struct UndirectedPoolPlan {
  std::size_t generations = 10;  // at least 1; counted as for a tree
  // Stop once a generation changes the flows by at most this share of what the first one changed.
  double tolerance = 0;
  std::size_t pool_size = std::size_t{1} << 18;  // rounded up to whole copies of all nodes
  bool nodes_in_turn = false;                    // take the nodes as roots in order, not at random
};

// Population dynamics, as in pool.hpp. The pool holds a message for each stub of several copies of
// all nodes, so even the rarest node is in it, and a node finds all of its messages from one sum,
// by taking each stub's own term out of it. Each message is read by exactly one stub, which keeps
// the total rank from drifting by chance. `start` is the guess at each node's rank from which the
// first generation is computed.
Buffer<double> sample_undirected_pool(const UndirectedStubs& stubs, std::span<const double> start,
                                      const UndirectedPoolPlan& plan, std::size_t size,
                                      StreamKey key, Team& team);

// Independent samples, each from a tree of its own.
Buffer<double> sample_undirected_trees(const UndirectedStubs& stubs, const TreePlan& plan,
                                       std::size_t size, StreamKey key, Team& team);

}  // namespace dcmrank
