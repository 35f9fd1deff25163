#include "dcmrank/seeds/replicates.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/random.hpp"

namespace dcmrank {
namespace {

bool are_nodes(std::span<const std::int64_t> nodes, std::size_t n_nodes) {
  return std::ranges::all_of(
      nodes, [&](std::int64_t node) { return static_cast<std::size_t>(node) < n_nodes; });
}

// The first steps of a Fisher-Yates shuffle of each bin.
std::vector<std::int64_t> draw_seed_set(const SeedBins& bins, Random random) {
  std::vector<std::int64_t> members(bins.members.begin(), bins.members.end());
  std::vector<std::int64_t> drawn;
  drawn.reserve(bins.seeds.size());
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    std::int64_t next = bins.member_starts[bin];
    for (std::int64_t seed = bins.seed_starts[bin]; seed < bins.seed_starts[bin + 1]; ++seed) {
      std::swap(members[next], members[next + random.below(bins.member_starts[bin + 1] - next)]);
      drawn.push_back(members[next++]);
    }
  }
  return drawn;
}

struct BlockTally {
  std::vector<std::uint8_t> reaching;
  std::vector<double> squares;
};

BlockTally tally_block(std::span<const LaneValues> scores, std::size_t n_lanes,
                       const SeedTargets& targets) {
  BlockTally tally{std::vector<std::uint8_t>(scores.size()), std::vector<double>(scores.size())};
  for (std::size_t node = 0; node < scores.size(); ++node) {
    std::uint8_t reaching = 0;
    double squares = 0;
    for (const double score : std::span(scores[node]).first(n_lanes)) {
      reaching += score >= targets.thresholds[node];
      squares += (score - targets.means[node]) * (score - targets.means[node]);
    }
    tally.reaching[node] = reaching;
    tally.squares[node] = squares;
  }
  return tally;
}

}  // namespace

void SeedBins::validate(std::size_t n_nodes) const {
  bool valid = seed_starts.size() > 1 && member_starts.size() == seed_starts.size() &&
               member_starts.front() == 0 && std::cmp_equal(member_starts.back(), members.size()) &&
               seed_starts.front() == 0 && std::cmp_equal(seed_starts.back(), seeds.size()) &&
               weights.size() == seeds.size();
  for (std::size_t bin = 0; valid && bin < size(); ++bin) {
    const std::int64_t n_seeds = seed_starts[bin + 1] - seed_starts[bin];
    valid = n_seeds > 0 && n_seeds <= member_starts[bin + 1] - member_starts[bin];
  }
  require(valid && are_nodes(members, n_nodes) && are_nodes(seeds, n_nodes),
          "the bins do not match the seeds or the graph");
}

SeedTally tally_seed_sets(const Propagator& forward, const SeedBins& bins,
                          std::span<const std::int64_t> listed, const SeedTargets& targets,
                          double tol, const Batch& batch, Team& team) {
  const std::size_t n_nodes = forward.n_nodes();
  const std::size_t n_seeds = bins.seeds.size();
  bins.validate(n_nodes);
  require(targets.thresholds.size() == n_nodes && targets.means.size() == n_nodes,
          "each node needs a threshold and a mean");
  require(listed.empty() ||
              (listed.size() >= (batch.first + batch.count) * n_seeds &&
               are_nodes(listed.subspan(batch.first * n_seeds, batch.count * n_seeds), n_nodes)),
          "the listed seed sets do not match the batch");

  std::vector<BlockTally> parts(Team::range_count(batch.count, kLanes));
  std::vector<std::optional<LaneBlock>> blocks(team.threads());
  for_each_replicate(parts.size(), blocks.size(), team,
                     [&](std::size_t part, std::size_t worker, Team& worker_team) {
                       std::optional<LaneBlock>& room = blocks[worker];
                       LaneBlock& block = room ? *room : room.emplace(n_nodes);
                       block.clear();
                       const std::size_t n_lanes = std::min(kLanes, batch.count - part * kLanes);
                       for (std::size_t lane = 0; lane < n_lanes; ++lane) {
                         const std::size_t replicate = batch.first + part * kLanes + lane;
                         std::vector<std::int64_t> drawn;
                         if (listed.empty())
                           drawn = draw_seed_set(bins, Random(substream(batch.key, replicate)));
                         for (std::size_t seed = 0; seed < n_seeds; ++seed) {
                           const std::int64_t node =
                               listed.empty() ? drawn[seed] : listed[replicate * n_seeds + seed];
                           block.add_source(lane, static_cast<NodeId>(node),
                                            static_cast<float>(bins.weights[seed]));
                         }
                       }
                       forward.solve(block, tol, worker_team);
                       parts[part] = tally_block(block.received(), n_lanes, targets);
                     });

  SeedTally tally{std::vector<std::int64_t>(n_nodes), std::vector<double>(n_nodes)};
  for (const BlockTally& part : parts) {
    for (std::size_t node = 0; node < n_nodes; ++node) {
      tally.reaching[node] += part.reaching[node];
      tally.squares[node] += part.squares[node];
    }
  }
  return tally;
}

}  // namespace dcmrank
