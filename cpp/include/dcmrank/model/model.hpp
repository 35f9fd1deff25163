// The IID algorithm of Chen, Litvak and Olvera-Cravioto (arXiv:1409.7443, section 7). It draws each
// node's in-degree N, out-degree D, damping zeta and personalization Q from given laws, and repairs
// the degrees so that both kinds have the same sum, as a graph needs. The step numbers in model.cpp
// are the paper's.
#pragma once

#include <cstddef>
#include <optional>

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/model/pair_sampler.hpp"
#include "dcmrank/model/sampler.hpp"
#include "dcmrank/model/sequence.hpp"

namespace dcmrank {

struct Model {
  Sampler in_degree;
  Sampler out_degree;
  Sampler damping;  // zeta
  Sampler personalization;
  // The degree sums may differ by n to this power, 1 - kappa_0 + delta_0, which is below 1.
  double gap_exponent;
  // Draws the two degrees together, where they are dependent.
  std::optional<PairSampler> degrees = std::nullopt;
};

// Draws degrees until their sums are close, evens them out with one more stub on some nodes, and
// sets C = zeta / D. Throws LimitError if the sums never come close, or reach 2^53.
Sequence sample_sequence(const Model& model, std::size_t n_nodes, StreamKey key, Team& team);

}  // namespace dcmrank
