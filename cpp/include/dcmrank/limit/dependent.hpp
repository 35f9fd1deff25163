// The joint form for a model whose two degrees are dependent: (N, D) is weighted by D, C = zeta /
// D, and zeta and Q are independent of both (Olvera-Cravioto, arXiv:1909.09744).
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
