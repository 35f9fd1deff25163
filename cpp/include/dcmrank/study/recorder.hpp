// Counts null ranks against the observed ranks of their class (null.hpp).
//
// Each observed rank has an interval of the ranks that tie with it. The ends of all intervals of a
// class cut the line into cells, and within a cell every comparison has the same outcome. So a null
// rank takes one search and one count, and the cells become counts by node only at the end.
#pragma once

#include <span>
#include <vector>

#include "dcmrank/study/null.hpp"

namespace dcmrank {

class Recorder {
 public:
  Recorder(const NodeClasses& classes, std::size_t n_replicates, std::size_t n_workers);

  // Counts some null ranks of class c, at least one. Calls that run at once need different workers.
  void record(std::size_t replicate, std::size_t worker, std::size_t c,
              std::span<const double> ranks, Team& team);

  NullTally finish() &&;

 private:
  const NodeClasses& classes_;
  // The least rank of each cell, class after class. A class's first cell begins at minus infinity.
  Buffer<double> cells_;
  std::vector<std::size_t> first_cells_;  // by class, and the end of the last
  // By worker and cell. They are whole numbers, so any order of adding gives the same.
  std::vector<Buffer<std::int64_t>> counts_;
  NullTally tally_;
};

}  // namespace dcmrank
