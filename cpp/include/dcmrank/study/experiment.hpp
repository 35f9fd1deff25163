// The replicates of the paper's experiments. Each has its own degree sequence from a model.
#pragma once

#include "dcmrank/generate/coupling.hpp"
#include "dcmrank/model/model.hpp"
#include "dcmrank/study/replicates.hpp"

namespace dcmrank {

struct ExperimentPlan {
  std::size_t n_nodes;
  CouplingPlan coupling;  // its generations are also the number of iterations
  double start;
  double tol;
  double max_edges;  // a sequence with more throws LimitError
};

// Of the root of each replicate. Tau is infinite where the tree died out first.
struct RootRanks {
  Buffer<double> converged;
  Buffer<double> truncated;
  Buffer<double> tree;
  Buffer<double> tau;
};

// Section 7.1.
RootRanks sample_root_ranks(const Model& model, const ExperimentPlan& plan, const Batch& batch,
                            Team& team);

// Lemma 5.4.
Buffer<double> sample_break_times(const Model& model, std::size_t n_nodes, const Batch& batch,
                                  Team& team);

}  // namespace dcmrank
