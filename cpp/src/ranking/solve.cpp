// Many vectors are solved in blocks, side by side, so that each read of an edge serves them all.
#include "dcmrank/ranking/solve.hpp"

#include <algorithm>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/ranking/refinement.hpp"
#include "dcmrank/ranking/relaxation.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerTask = std::size_t{1} << 13;
constexpr std::size_t kLeastVectorsForBlock = 4;

// Lanes beyond the vectors given are zero.
template <std::size_t Width>
Buffer<double> side_by_side(std::span<const double> vectors, std::size_t n_nodes, Team& team) {
  const std::size_t count = vectors.size() / n_nodes;
  Buffer<double> block(count == 0 ? 0 : n_nodes * Width);
  team.run_ranges(block.size() / Width, kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      for (std::size_t lane = 0; lane < Width; ++lane) {
        block[node * Width + lane] = lane < count ? vectors[lane * n_nodes + node] : 0;
      }
    }
  });
  return block;
}

template <std::size_t Width>
void record(const Refined<Width>& refined, std::size_t count, const RankMatrix& matrix,
            Solution& solution) {
  for (std::size_t lane = 0; lane < count; ++lane) {
    solution.norms.push_back(refined.certificates[lane].norm);
    solution.error_bounds.push_back(refined.certificates[lane].error_bound(matrix));
  }
  solution.sweeps = std::max(solution.sweeps, refined.sweeps);
}

// Solves the next Width vectors, or as many as are left.
template <std::size_t Width>
void solve_block(Preparation& preparation, std::span<const double> personalization,
                 std::span<const double> start, double tol, Solution& solution, Team& team) {
  const std::size_t n_nodes = preparation.matrix.graph.n_nodes();
  const std::size_t offset = solution.norms.size() * n_nodes;
  const std::size_t count = std::min(Width, (personalization.size() - offset) / n_nodes);
  const auto block_of = [&](std::span<const double> all) {
    return side_by_side<Width>(all.empty() ? all : all.subspan(offset, count * n_nodes), n_nodes,
                               team);
  };
  const auto refined =
      refine<Width>(preparation, block_of(personalization), block_of(start), tol, team);
  team.run_ranges(n_nodes, kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (std::size_t node = begin; node < end; ++node) {
        solution.scores[offset + lane * n_nodes + node] = refined.scores[node * Width + lane];
      }
    }
  });
  record(refined, count, preparation.matrix, solution);
}

}  // namespace

Solution solve(const RankMatrix& matrix, std::span<const double> personalization,
               std::span<const double> start, double tol, Team& team) {
  const std::size_t n_nodes = matrix.graph.n_nodes();
  require(matrix.norm >= 0 && matrix.norm < 1, "max |C|D must be below 1");
  require(tol > 0, "tol must be positive");
  Solution solution;
  if (personalization.empty()) return solution;
  require(n_nodes > 0 && matrix.coefficients.size() == n_nodes &&
              personalization.size() % n_nodes == 0 &&
              (start.empty() || start.size() == personalization.size()),
          "each vector needs one entry a node");

  Preparation preparation{matrix, order_nodes(matrix, team)};
  const std::size_t n_vectors = personalization.size() / n_nodes;
  if (n_vectors == 1) {
    Refined<1> refined = refine<1>(preparation, personalization, start, tol, team);
    record(refined, 1, matrix, solution);
    solution.scores = std::move(refined.scores);
    return solution;
  }
  solution.scores.resize(personalization.size());
  while (solution.norms.size() + kLeastVectorsForBlock <= n_vectors) {
    solve_block<kVectorsPerBlock>(preparation, personalization, start, tol, solution, team);
  }
  while (solution.norms.size() < n_vectors) {
    solve_block<1>(preparation, personalization, start, tol, solution, team);
  }
  return solution;
}

// The residual of the nearest doubles, and the allowance where Q is (1 - s) |x|, as in PageRank.
double least_tolerance(double norm, bool weighted) {
  return (2 * kRoundoff + rounding_allowance(norm, weighted, 0, 1, 1 - norm)) / (1 - norm);
}

}  // namespace dcmrank
