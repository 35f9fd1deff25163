#include "dcmrank/ranking/solve.hpp"

#include <algorithm>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/ranking/clashes.hpp"
#include "dcmrank/ranking/mesh.hpp"
#include "dcmrank/ranking/refinement.hpp"
#include "dcmrank/ranking/relaxation.hpp"
#include "dcmrank/ranking/substitution.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerTask = std::size_t{1} << 13;
constexpr std::size_t kLeastVectorsForBlock = 4;
// Sizes count nodes and edges. Up to this one, a second thread costs a vector more than it gains.
constexpr std::size_t kLargestSmallSize = 500'000;
// Up to this one the graph stays in cache, where a search for components is cheap.
constexpr std::size_t kLargestCachedSize = 4'000'000;
// Along chains of more nodes, each step of that search waits for memory.
constexpr std::size_t kMostSearchedNodes = 500'000;
constexpr double kLeastHighNorm = 0.98;

std::size_t size_of(const Graph& graph) { return graph.n_nodes() + graph.n_edges(); }

// Some vectors Q one after another, and a first guess for each or for none.
struct Problem {
  const RankMatrix& matrix;
  std::span<const double> personalization;
  std::span<const double> start;
  double tol;

  [[nodiscard]] std::size_t n_nodes() const { return matrix.graph.n_nodes(); }
  [[nodiscard]] std::size_t n_vectors() const { return personalization.size() / n_nodes(); }
  // Each running block takes memory, so those of a large graph take turns.
  [[nodiscard]] bool has_independent_blocks() const {
    return n_vectors() >= kVectorsPerBlock + kLeastVectorsForBlock &&
           size_of(matrix.graph) <= kLargestCachedSize;
  }
  [[nodiscard]] Problem part(std::size_t first, std::size_t most) const {
    const std::size_t size = std::min(most, n_vectors() - first) * n_nodes();
    return {matrix, personalization.subspan(first * n_nodes(), size),
            start.empty() ? start : start.subspan(first * n_nodes(), size), tol};
  }
};

// Joins solve_part(part, team) over parts of `width` vectors. If they are `independent`, each
// thread takes whole parts, and never waits for another.
template <class SolvePart>
Solution solve_in_parts(const Problem& problem, std::size_t width, bool independent, Team& team,
                        const SolvePart& solve_part) {
  std::vector<Solution> parts(Team::range_count(problem.n_vectors(), width));
  if (parts.size() == 1) return solve_part(problem, team);
  Solution whole;
  whole.scores.resize(problem.personalization.size());
  const auto take = [&](std::size_t index, Team& crew) {
    parts[index] = solve_part(problem.part(index * width, width), crew);
    const Buffer<double> scores = std::move(parts[index].scores);
    std::ranges::copy(scores, whole.scores.data() + index * width * problem.n_nodes());
  };
  if (independent) {
    team.run(parts.size(), [&](std::size_t index) {
      Team alone = team.solo();
      take(index, alone);
      team.report(static_cast<double>(index) / static_cast<double>(parts.size()));
    });
  } else {
    for (std::size_t index = 0; index < parts.size(); ++index) take(index, team);
  }
  for (const Solution& part : parts) {
    whole.norms.insert(whole.norms.end(), part.norms.begin(), part.norms.end());
    whole.error_bounds.insert(whole.error_bounds.end(), part.error_bounds.begin(),
                              part.error_bounds.end());
    whole.sweeps = std::max(whole.sweeps, part.sweeps);
    whole.strategy = part.strategy;
  }
  return whole;
}

// Lanes beyond the vectors given are zero.
Buffer<double> side_by_side(std::span<const double> vectors, std::size_t n_nodes, Team& team) {
  const std::size_t count = vectors.size() / n_nodes;
  Buffer<double> block(count == 0 ? 0 : n_nodes * kVectorsPerBlock);
  team.run_ranges(block.size() / kVectorsPerBlock, kNodesPerTask,
                  [&](std::size_t begin, std::size_t end) {
                    for (std::size_t node = begin; node < end; ++node) {
                      for (std::size_t lane = 0; lane < kVectorsPerBlock; ++lane) {
                        block[node * kVectorsPerBlock + lane] =
                            lane < count ? vectors[lane * n_nodes + node] : 0;
                      }
                    }
                  });
  return block;
}

template <std::size_t Width>
Solution as_solution(Refined<Width> refined, const Problem& problem, RowOrder rows) {
  Solution solution{std::move(refined.scores), {}, {}, refined.sweeps};
  for (std::size_t lane = 0; lane < problem.n_vectors(); ++lane) {
    solution.norms.push_back(refined.certificates[lane].norm);
    solution.error_bounds.push_back(refined.certificates[lane].error_bound(problem.matrix));
  }
  if (rows == RowOrder::kAsNumbered) solution.strategy = Strategy::kTiles;
  if (rows == RowOrder::kRedBlack) solution.strategy = Strategy::kOverRelaxation;
  return solution;
}

Solution refine_each(const Problem& problem, Preparation& preparation, Team& team) {
  return solve_in_parts(problem, 1, false, team, [&](const Problem& one, Team& crew) {
    auto refined = refine<1>(preparation, one.personalization, one.start, one.tol, crew);
    return as_solution(std::move(refined), one, preparation.order.rows);
  });
}

// The vectors of a block are solved side by side, so that each read of an edge serves them all.
Solution refine_block(const Problem& problem, Preparation& preparation, Team& team) {
  if (problem.n_vectors() < kLeastVectorsForBlock) return refine_each(problem, preparation, team);
  const std::size_t n_nodes = problem.n_nodes();
  Buffer<double> block = side_by_side(problem.personalization, n_nodes, team);
  auto refined = refine<kVectorsPerBlock>(
      preparation, block, side_by_side(problem.start, n_nodes, team), problem.tol, team);
  block.resize(problem.personalization.size());
  team.run_ranges(n_nodes, kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t lane = 0; lane < problem.n_vectors(); ++lane) {
      for (std::size_t node = begin; node < end; ++node)
        block[lane * n_nodes + node] = refined.scores[node * kVectorsPerBlock + lane];
    }
  });
  refined.scores = std::move(block);
  return as_solution(std::move(refined), problem, preparation.order.rows);
}

Solution solve_by_refinement(const Problem& problem, SweepOrder order, Team& team) {
  Preparation shared{problem.matrix, std::move(order)};
  if (shared.order.rows == RowOrder::kAsNumbered) return refine_each(problem, shared, team);
  // Refinement may change its preparation, so blocks that run at once each make their own.
  const bool independent = problem.has_independent_blocks();
  return solve_in_parts(problem, kVectorsPerBlock, independent, team,
                        [&](const Problem& part, Team& crew) {
                          if (!independent) return refine_block(part, shared, crew);
                          Preparation separate{problem.matrix, shared.order};
                          return refine_block(part, separate, crew);
                        });
}

// One vector. What substitution cannot prove, refinement takes as its start.
Solution solve_by_components(Problem problem, const ComponentOrder& order, Team& team) {
  const RankMatrix& matrix = problem.matrix;
  // A tenth is kept for rounding. The bound on normalized scores counts the residual up to twice.
  const double residual = 0.9 * problem.tol * (1 - matrix.norm) / (matrix.normalized ? 2 : 1);
  Substitution found =
      substitute(matrix, order, problem.personalization, residual, Proof::kCertificate, team);
  const double bound = found.certificate.error_bound(matrix);
  if (!found.scores.empty() && bound <= problem.tol) {
    return {std::move(found.scores),
            {found.certificate.norm},
            {bound},
            found.sweeps + 1,  // the proof counts as one, as in refinement
            Strategy::kComponents};
  }
  problem.start = found.scores;
  Solution solution = solve_by_refinement(problem, order_nodes(matrix, team), team);
  solution.sweeps += found.sweeps;
  return solution;
}

// What to do if the search for components meets a large one.
LargeComponent plan_for_large_component(const Problem& problem) {
  const RankMatrix& matrix = problem.matrix;
  const Graph& graph = matrix.graph;
  if (problem.n_vectors() >= kLeastVectorsForBlock) return LargeComponent::kGiveUp;
  // At high damping, small and nearly closed components need many sweeps, which the whole graph
  // should not have to share.
  if (matrix.norm >= kLeastHighNorm && has_tight_pairs(graph)) return LargeComponent::kSearchOn;
  // A large graph is better swept by several threads.
  return size_of(graph) > kLargestSmallSize ? LargeComponent::kGiveUp : LargeComponent::kMergeRest;
}

Solution choose_and_solve(const Problem& problem, Strategy forced, Team& team) {
  const RankMatrix& matrix = problem.matrix;
  const std::size_t size = size_of(matrix.graph);
  const bool few_vectors = problem.n_vectors() < kLeastVectorsForBlock;
  const auto may_use = [&](Strategy strategy, bool suits) {
    return forced == Strategy::kAutomatic ? suits && problem.n_nodes() > kMostNodesOfTiny
                                          : forced == strategy;
  };

  if (may_use(Strategy::kOverRelaxation, true)) {
    if (auto order = order_as_mesh(matrix, team))
      return solve_by_refinement(problem, std::move(*order), team);
  }
  if (problem.start.empty() &&
      may_use(Strategy::kComponents,
              size <= kLargestCachedSize && problem.n_nodes() <= kMostSearchedNodes)) {
    const LargeComponent if_large = forced == Strategy::kComponents
                                        ? LargeComponent::kSearchOn
                                        : plan_for_large_component(problem);
    const ComponentOrder order = order_components(matrix.graph, if_large, team);
    if (!order.nodes.empty()) {
      return solve_in_parts(problem, 1, true, team, [&](const Problem& one, Team& crew) {
        return solve_by_components(one, order, crew);
      });
    }
  }
  RowOrder rows =
      problem.has_independent_blocks() ? RowOrder::kByLengthUnshared : RowOrder::kByLength;
  // Vectors side by side share each read from memory, and need no tiles.
  if (may_use(Strategy::kTiles, few_vectors && suits_tiles(matrix.graph)))
    rows = RowOrder::kAsNumbered;
  return solve_by_refinement(problem, order_nodes(matrix, team, rows), team);
}

}  // namespace

Solution solve(const RankMatrix& matrix, std::span<const double> personalization,
               std::span<const double> start, double tol, Team& team, Strategy forced) {
  const std::size_t n_nodes = matrix.graph.n_nodes();
  require(matrix.norm >= 0 && matrix.norm < 1, "max |C|D must be below 1");
  require(tol > 0, "tol must be positive");
  if (personalization.empty()) return {};
  require(n_nodes > 0 && matrix.coefficients.size() == n_nodes &&
              personalization.size() % n_nodes == 0 &&
              (start.empty() || start.size() == personalization.size()),
          "each vector needs one entry a node");

  const Problem problem{matrix, personalization, start, tol};
  Team alone = team.solo();
  const bool small = problem.n_vectors() == 1 && size_of(matrix.graph) <= kLargestSmallSize;
  return choose_and_solve(problem, forced, small ? alone : team);
}

// The residual of the nearest doubles, and the allowance where Q is (1 - s) |x|, as in PageRank.
double least_tolerance(double norm, bool weighted) {
  return (2 * kRoundoff +
          rounding_allowance(norm, weighted, Summation::kCompensated, 0, 1, 1 - norm)) /
         (1 - norm);
}

}  // namespace dcmrank
