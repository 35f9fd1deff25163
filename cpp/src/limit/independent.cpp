#include "dcmrank/limit/independent.hpp"

#include <algorithm>

namespace dcmrank {

void IndependentBranching::draw_nodes(NodeBatch& nodes, std::size_t count, Random& random) const {
  draw_leaves(nodes, count, random);
  laws_.in_degree.fill({nodes.offspring.data(), count}, random);
  laws_.personalization.fill({nodes.personalization.data(), count}, random);
}

void IndependentBranching::draw_roots(NodeBatch& nodes, std::size_t count, Random& random) const {
  std::fill_n(nodes.coefficient.begin(), count, 1.0);
  laws_.root_in_degree.fill({nodes.offspring.data(), count}, random);
  laws_.root_personalization.fill({nodes.personalization.data(), count}, random);
}

void IndependentBranching::draw_leaves(NodeBatch& nodes, std::size_t count, Random& random) const {
  NodeBatch::Column degrees;  // NOLINT(*-member-init): filled before it is read
  laws_.biased_out_degree.fill({degrees.data(), count}, random);
  laws_.damping.fill({nodes.coefficient.data(), count}, random);
  for (std::size_t node = 0; node < count; ++node) nodes.coefficient[node] /= degrees[node];
}

void IndependentBranching::draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first,
                                       std::uint64_t step, Random& random) const {
  draw_leaves(nodes, count, random);
  for (std::size_t node = 0; node < count; ++node) {
    nodes.offspring[node] = laws_.in_degree.at(first + node * step);
  }
  laws_.personalization.fill({nodes.personalization.data(), count}, random);
}

}  // namespace dcmrank
