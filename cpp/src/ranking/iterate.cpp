// Each step reads the ranks already multiplied by C, so that an edge costs one random read.
#include "dcmrank/ranking/iterate.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/ranking/rows.hpp"

namespace dcmrank {

Buffer<double> iterate(const RankMatrix& matrix, std::span<const double> personalization,
                       std::span<const Jump> jumps, std::span<const double> start,
                       std::int64_t steps, Team& team) {
  const std::size_t n_nodes = matrix.graph.n_nodes();
  const auto fits = [&](std::span<const double> values) { return values.size() == n_nodes; };
  require(fits(matrix.coefficients) && fits(personalization) && fits(start) &&
              std::all_of(
                  jumps.begin(), jumps.end(),
                  [&](const Jump& jump) { return fits(jump.chance) && fits(jump.destination); }),
          "each vector needs one entry a node");

  const std::vector<std::size_t> cuts = balanced_cuts(matrix.graph);
  const std::size_t n_ranges = cuts.size() - 1;
  Buffer<double> scores(n_nodes);
  Buffer<double> passed(n_nodes);
  Buffer<double> next_passed(n_nodes);
  std::vector<double> jumping(jumps.size());
  std::vector<ExactSum> jumping_by_range(n_ranges * jumps.size());

  // Gives every node the rank that `rank_of` says, and prepares the step after it.
  const auto advance = [&](const auto& rank_of) {
    team.run(n_ranges, [&](std::size_t range) {
      for (std::size_t node = cuts[range]; node < cuts[range + 1]; ++node) {
        scores[node] = rank_of(node);
        next_passed[node] = matrix.coefficients[node] * scores[node];
      }
      for (std::size_t j = 0; j < jumps.size(); ++j) {
        ExactSum mass;
        for (std::size_t node = cuts[range]; node < cuts[range + 1]; ++node) {
          mass.add(jumps[j].chance[node] * scores[node]);
        }
        jumping_by_range[j * n_ranges + range] = mass;
      }
    });
    std::swap(passed, next_passed);
    for (std::size_t j = 0; j < jumps.size(); ++j) {
      ExactSum mass;
      for (std::size_t range = 0; range < n_ranges; ++range) {
        mass.add(jumping_by_range[j * n_ranges + range]);
      }
      jumping[j] = mass.value();
    }
  };

  advance([&](std::size_t node) { return start[node]; });
  for (std::int64_t step = 0; step < steps && n_nodes > 0; ++step) {
    team.report(static_cast<double>(step) / static_cast<double>(steps));
    advance([&](std::size_t node) {
      double rank = personalization[node];
      for (std::size_t j = 0; j < jumps.size(); ++j)
        rank += jumping[j] * jumps[j].destination[node];
      for_each_in_edge<1>(matrix.graph, node, passed.data(),
                          [&](const double* value, double weight) { rank += *value * weight; });
      return rank;
    });
  }
  return scores;
}

}  // namespace dcmrank
