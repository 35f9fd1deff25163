// Personalized PageRank for 16 seed sets at once: solves x = b + A x for 16 sparse vectors b, where
// A is the rank matrix M or its transpose. Each of the 16 systems is called a lane.
//
// The method is Gauss-Seidel in single precision. The 16 values of a node lie side by side in one
// cache line, so that an edge is read once for all lanes. An undirected graph gives a system that
// is similar to a positive definite one, for which successive over-relaxation converges (Ostrowski
// and Reich) and needs about half the sweeps. Its factor is Young's 2 / (1 + sqrt(1 - s^2)), where
// s < 1 is the largest share of its rank that a node passes on.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

inline constexpr std::size_t kLanes = 16;

struct alignas(64) LaneValues : std::array<float, kLanes> {};

// The right-hand sides, and the room to solve for them. Each thread needs its own.
class LaneBlock {
 public:
  explicit LaneBlock(std::size_t n_nodes)
      : source_index_(n_nodes), values_(n_nodes), received_(n_nodes) {}

  void clear();
  void add_source(std::size_t lane, NodeId node, float amount);

  // After a solve: x - b, which is what each node receives along edges.
  [[nodiscard]] std::span<const LaneValues> received() const { return received_; }

 private:
  friend class Propagator;

  std::vector<NodeId> source_index_;  // by node: its entry of `sources_`; entry 0 is all zeros
  std::vector<LaneValues> sources_{1};
  std::vector<LaneValues> values_;
  std::vector<LaneValues> received_;
};

enum class Direction : bool {
  kForward,   // from where rank starts to where it arrives: rows of (I - M)^-1
  kBackward,  // the reverse: its columns
};

class Propagator {
 public:
  // M must be nonnegative, and `undirected` says that each edge has a twin the other way.
  Propagator(const RankMatrix& matrix, bool undirected, Direction direction, Team& team);

  [[nodiscard]] std::size_t n_nodes() const { return loops_.size(); }

  // Forward, the L1 error of each x is at most `tol` times its sum, as far as single precision
  // allows. Backward the same stopping rule is used, but it is not a bound on the error.
  void solve(LaneBlock& block, double tol, Team& team) const;

 private:
  struct Entry {
    NodeId from;
    float share;
  };
  // By lane: the L1 change of x in a sweep, and the sum of x.
  struct Progress {
    std::array<double, kLanes> step;
    std::array<double, kLanes> total;
  };

  using Sums = std::array<float, kLanes>;

  // Adds what the node receives from other nodes to `sums`.
  void gather(std::size_t node, const LaneValues* values, Sums& sums) const;
  void sweep(LaneBlock& block, std::size_t begin, std::size_t end, float relaxation,
             Progress& progress) const;
  void receive(LaneBlock& block, std::size_t begin, std::size_t end) const;

  std::vector<EdgeIndex> offsets_;
  Buffer<Entry> entries_;     // without the loops
  std::vector<float> loops_;  // the diagonal
  double norm_;               // s, the largest row sum of M
  bool undirected_;
};

}  // namespace dcmrank
