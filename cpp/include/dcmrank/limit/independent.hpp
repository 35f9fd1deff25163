// The limit's tree (branching.hpp) as in Chen, Litvak and Olvera-Cravioto (arXiv:1409.7443): N, Q
// and C = zeta / D are independent, with zeta the damping. A node is reached through one of its
// out-edges, so its out-degree D is size-biased: each value's probability is multiplied by D.
#pragma once

#include <utility>

#include "dcmrank/limit/branching.hpp"
#include "dcmrank/model/sampler.hpp"

namespace dcmrank {

struct IndependentLaws {
  Sampler in_degree;
  Sampler biased_out_degree;
  Sampler damping;
  Sampler personalization;
  Sampler root_in_degree;
  Sampler root_personalization;
};

class IndependentBranching final : public Branching {
 public:
  explicit IndependentBranching(IndependentLaws laws) : laws_(std::move(laws)) {}

  void draw_nodes(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_roots(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_leaves(NodeBatch& nodes, std::size_t count, Random& random) const override;
  void draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first, std::uint64_t step,
                   Random& random) const override;

 private:
  IndependentLaws laws_;
};

}  // namespace dcmrank
