#include "dcmrank/study/null.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "dcmrank/limit/pool_sums.hpp"
#include "dcmrank/sharp/flows.hpp"
#include "dcmrank/study/recorder.hpp"

namespace dcmrank {

NullTally tally_graphs(const ResamplingPlan& plan, const NodeClasses& classes,
                       const TailEvidence& evidence, const Batch& batch, Team& team) {
  const std::size_t n_workers = std::min(replicate_workers(plan, team), batch.count);
  const std::size_t n_places = classes.nodes.size();
  const std::size_t n_kept =
      std::clamp(evidence.kept_replicates, batch.first, batch.first + batch.count) - batch.first;
  Recorder recorder(classes, batch.count, n_workers);
  Buffer<float> kept(n_kept * n_places);
  std::vector flows(n_workers, Buffer<std::int64_t>(evidence.n_pools * kFlowEntries, 0));
  const bool mutual = plan.graph.classes != nullptr && plan.graph.classes->mutual;
  const auto run = [&](std::size_t index, std::size_t worker, Team& crew) {
    const RankedReplicate replicate =
        rank_replicate(plan, substream(batch.key, batch.first + index), crew);
    Buffer<double> by_place(n_places);
    for (std::size_t place = 0; place < n_places; ++place)
      by_place[place] = replicate.ranks[classes.nodes[place]];
    for (std::size_t c = 0; c < classes.size(); ++c) {
      const std::span ranks(by_place.data() + classes.starts[c], classes.size_of(c));
      recorder.record(index, worker, c, ranks, crew);
    }
    if (index < n_kept) {
      std::ranges::transform(by_place, kept.data() + index * n_places,
                             [](double rank) { return static_cast<float>(rank); });
    }
    if (evidence.n_pools == 0) return;
    add_flows(
        replicate.graph,
        plan.graph.keeps_strengths() ? plan.sequence.coefficients : replicate.own_coefficients,
        replicate.ranks, {evidence.pool_of_slot, mutual}, flows[worker], crew);
  };
  for_each_replicate(batch.count, n_workers, team, run);

  NullTally tally = std::move(recorder).finish();
  tally.ranks = std::move(kept);
  tally.flows.assign(evidence.n_pools * kFlowEntries, 0);
  for (const Buffer<std::int64_t>& part : flows) {
    std::ranges::transform(tally.flows, part, tally.flows.begin(), std::plus());
  }
  return tally;
}

NullTally tally_trees(const SequenceView& sequence, std::span<const double> pool,
                      std::size_t most_draws, const NodeClasses& classes, const Batch& batch,
                      Team& team) {
  PoolSums sums(pool.size(), true, batch.key);
  sums.read(pool,
            std::accumulate(pool.begin(), pool.end(), 0.0) / static_cast<double>(pool.size()));
  Recorder recorder(classes, batch.count, team.threads());
  for_each_replicate(
      batch.count, team.threads(), team, [&](std::size_t index, std::size_t worker, Team& crew) {
        Random random(substream(batch.key, batch.first + index));
        std::vector<double> ranks;
        for (std::size_t c = 0; c < classes.size(); ++c) {
          ranks.clear();
          for (const std::int64_t node :
               classes.nodes.subspan(classes.starts[c], std::min(classes.size_of(c), most_draws))) {
            ranks.push_back(sequence.personalization[node] +
                            sums.draw(static_cast<double>(sequence.in_degree[node]), random));
          }
          recorder.record(index, worker, c, ranks, crew);
        }
      });
  return std::move(recorder).finish();
}

}  // namespace dcmrank
