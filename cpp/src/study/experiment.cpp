#include "dcmrank/study/experiment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/ranking/iterate.hpp"
#include "dcmrank/ranking/light_solve.hpp"

namespace dcmrank {
namespace {

enum Stream : std::uint8_t { kSequence, kCoupling };

double as_number(BreakTime tau) { return tau ? static_cast<double>(*tau) : HUGE_VAL; }

void require_room(const Sequence& sequence, double max_edges) {
  const EdgeIndex n_edges = std::reduce(sequence.in_degree.begin(), sequence.in_degree.end());
  if (static_cast<double>(n_edges) > max_edges) {
    refuse("a sample drew %.3g edges, and memory holds %.3g; use fewer nodes or lighter tails",
           n_edges, max_edges);
  }
}

// Sorts the nodes by in-degree. The root is uniform, so their order does not change its law, and
// ranking is faster where neighbouring rows are equally long.
Sequence by_in_degree(const Sequence& sequence, Team& team) {
  constexpr EdgeIndex kLongestSorted = 31;
  constexpr std::size_t kNodesPerCheck = std::size_t{1} << 18;
  std::array<std::size_t, kLongestSorted + 1> places{};
  for (const EdgeIndex degree : sequence.in_degree) ++places[std::min(degree, kLongestSorted)];
  std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
  const std::size_t n_nodes = sequence.in_degree.size();
  Sequence sorted{Buffer<EdgeIndex>(n_nodes), Buffer<EdgeIndex>(n_nodes), Buffer<double>(n_nodes),
                  Buffer<double>(n_nodes)};
  for (std::size_t node = 0; node < n_nodes; ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    const std::size_t place = places[std::min(sequence.in_degree[node], kLongestSorted)]++;
    sorted.in_degree[place] = sequence.in_degree[node];
    sorted.out_degree[place] = sequence.out_degree[node];
    sorted.coefficients[place] = sequence.coefficients[node];
    sorted.personalization[place] = sequence.personalization[node];
  }
  return sorted;
}

}  // namespace

RootRanks sample_root_ranks(const Model& model, const ExperimentPlan& plan, const Batch& batch,
                            Team& team) {
  const Buffer<double> column(batch.count, 0.0);
  RootRanks ranks{column, column, column, column};
  const Buffer<double> start(plan.n_nodes, plan.start);
  const std::size_t steps = plan.coupling.generations;
  const std::size_t n_workers = concurrent_replicates(4 * static_cast<double>(plan.n_nodes), team);
  for_each_replicate(batch.count, n_workers, team, [&](std::size_t index, std::size_t, Team& crew) {
    const StreamKey key = substream(batch.key, batch.first + index);
    const Sequence sequence =
        by_in_degree(sample_sequence(model, plan.n_nodes, substream(key, kSequence), crew), crew);
    require_room(sequence, plan.max_edges);
    const Coupling coupling =
        couple(sequence.view(), plan.coupling, substream(key, kCoupling), crew);
    const NodeId root = coupling.tree.node[0];
    const RankMatrix matrix{coupling.graph, sequence.coefficients, model.damping.bound(),
                            model.damping.least() >= 0};
    const auto truncated = iterate(matrix, sequence.personalization, {}, start,
                                   static_cast<std::int64_t>(steps), crew);
    ranks.truncated[index] = truncated[root];
    ranks.converged[index] =
        light_solve(matrix, sequence.personalization, truncated, plan.tol, crew)[root];
    ranks.tree[index] = tree_rank(coupling.tree, sequence.view(), steps, plan.start, crew);
    ranks.tau[index] = as_number(coupling.tau);
  });
  return ranks;
}

Buffer<double> sample_break_times(const Model& model, std::size_t n_nodes, const Batch& batch,
                                  Team& team) {
  Buffer<double> times(batch.count);
  const std::size_t n_workers = concurrent_replicates(static_cast<double>(n_nodes), team);
  for_each_replicate(batch.count, n_workers, team, [&](std::size_t index, std::size_t, Team& crew) {
    const StreamKey key = substream(batch.key, batch.first + index);
    const Sequence sequence = sample_sequence(model, n_nodes, substream(key, kSequence), crew);
    times[index] = as_number(draw_break_time(sequence.view(), substream(key, kCoupling), crew));
  });
  return times;
}

}  // namespace dcmrank
