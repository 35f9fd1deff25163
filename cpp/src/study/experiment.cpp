#include "dcmrank/study/experiment.hpp"

#include <cmath>
#include <numeric>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/ranking/iterate.hpp"
#include "dcmrank/ranking/solve.hpp"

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
    const Sequence sequence = sample_sequence(model, plan.n_nodes, substream(key, kSequence), crew);
    require_room(sequence, plan.max_edges);
    const Coupling coupling =
        couple(sequence.view(), plan.coupling, substream(key, kCoupling), crew);
    const NodeId root = coupling.tree.node[0];
    const RankMatrix matrix{coupling.graph, sequence.coefficients, model.damping.bound()};
    ranks.truncated[index] = iterate(matrix, sequence.personalization, {}, start,
                                     static_cast<std::int64_t>(steps), crew)[root];
    ranks.converged[index] =
        solve(matrix, sequence.personalization, {}, plan.tol, crew).scores[root];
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
