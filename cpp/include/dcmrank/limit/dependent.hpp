// The limit's tree (branching.hpp) for a model in which a node's in-degree N and out-degree D are
// dependent (Olvera-Cravioto, "PageRank's behavior under degree correlations", arXiv:1909.09744).
//
// A node is reached through one of its out-edges, so the pair (N, D) is drawn with its probability
// multiplied by D. Then C = zeta / D, where the damping zeta and Q are independent of both degrees.
#pragma once

#include <utility>

#include "dcmrank/limit/branching.hpp"
#include "dcmrank/model/pair_sampler.hpp"

namespace dcmrank {

struct DependentLaws {
  PairSampler biased_degrees;
  Sampler damping;
  Sampler personalization;
  Sampler root_in_degree;
  Sampler root_personalization;
};

class DependentBranching final : public Branching {
 public:
  explicit DependentBranching(DependentLaws laws) : laws_(std::move(laws)) {}

  void draw_nodes(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_roots(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_leaves(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first, std::uint64_t step,
                   Random& random) const override;

 private:
  template <class Position>
  void draw_at(NodeBatch& nodes, std::size_t count, Random& random, const Position& position) const;

  DependentLaws laws_;
};

}  // namespace dcmrank
