// The numerical experiments of Chen, Litvak and Olvera-Cravioto (arXiv:1409.7443). Each replicate
// draws a degree sequence from a model, and builds a graph and its coupled tree around a uniformly
// chosen node, the root (generate/coupling.hpp).
#pragma once

#include "dcmrank/generate/coupling.hpp"
#include "dcmrank/model/model.hpp"
#include "dcmrank/study/replicates.hpp"

namespace dcmrank {

struct ExperimentPlan {
  std::size_t n_nodes;
  CouplingPlan coupling;  // its generations are also the number of iterations
  double start;           // the rank from which the iterations start
  double tol;
  double max_edges;  // a sequence with more throws LimitError
};

// An entry for each replicate.
struct RootRanks {
  Buffer<double> converged;  // the root's rank in the graph
  Buffer<double> truncated;  // the same after only `generations` iterations
  Buffer<double> tree;       // its rank in the tree
  Buffer<double> tau;        // when the coupling broke; infinite if the tree died out first
};

// The comparison of graph and tree in section 7.1 of the paper.
RootRanks sample_root_ranks(const Model& model, const ExperimentPlan& plan, const Batch& batch,
                            Team& team);

// Samples of tau alone, whose law Lemma 5.4 of the paper bounds.
Buffer<double> sample_break_times(const Model& model, std::size_t n_nodes, const Batch& batch,
                                  Team& team);

}  // namespace dcmrank
