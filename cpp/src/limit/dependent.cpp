#include "dcmrank/limit/dependent.hpp"

#include <algorithm>

namespace dcmrank {

template <class Position>
void DependentBranching::draw_at(NodeBatch& nodes, std::size_t count, Random& random,
                                 const Position& position) const {
  laws_.damping.fill({nodes.coefficient.data(), count}, random);
  laws_.personalization.fill({nodes.personalization.data(), count}, random);
  for (std::size_t node = 0; node < count; ++node) {
    const DegreePair degrees = laws_.biased_degrees.at(position(node), random);
    nodes.offspring[node] = degrees.in;
    nodes.coefficient[node] /= degrees.out;
  }
}

void DependentBranching::draw_nodes(NodeBatch& nodes, std::size_t count, Random& random) const {
  draw_at(nodes, count, random, [&](std::size_t) { return random.bits(); });
}

void DependentBranching::draw_roots(NodeBatch& nodes, std::size_t count, Random& random) const {
  std::fill_n(nodes.coefficient.begin(), count, 1.0);
  laws_.root_in_degree.fill({nodes.offspring.data(), count}, random);
  laws_.root_personalization.fill({nodes.personalization.data(), count}, random);
}

void DependentBranching::draw_leaves(NodeBatch& nodes, std::size_t count, Random& random) const {
  draw_nodes(nodes, count, random);
}

void DependentBranching::draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first,
                                     std::uint64_t step, Random& random) const {
  draw_at(nodes, count, random, [&](std::size_t node) { return first + node * step; });
}

}  // namespace dcmrank
