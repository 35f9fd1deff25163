#include "dcmrank/seeds/tail.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

constexpr double kColumnTolerance = 1e-3;
// The grid is as fine as it takes for rounding to add this share to the variance, within limits.
constexpr double kAddedVariance = 0.03;
constexpr double kFewestCells = 512;
constexpr double kMostCells = 2048;
// An entry is large if this many like it would reach the observed score. It is also the most
// entries of one bin that are treated as large.
constexpr std::size_t kLargeEntries = 32;

// Chances by cell. The last cell stands for "the observed score or more".
using Law = std::vector<double>;

struct Atom {
  std::size_t cell;
  double chance;
};

// The column on one bin, less its smallest entry there, which every seed gets anyway.
struct BinEntries {
  std::vector<double> entries;
  std::span<const double> weights;
};

// Adds `factor` times the law of the sum to `out`. The atoms ascend.
DCMRANK_VECTORIZED void add_convolution(const Law& law, std::span<const Atom> atoms, double factor,
                                        Law& out) {
  const std::size_t last = law.size() - 1;
  std::size_t below = law.size();
  double reaching = 0;
  for (const auto [cell, chance] : atoms) {
    while (below > last - cell) reaching += law[--below];
    const double scaled = factor * chance;
    out[last] += scaled * reaching;
    for (std::size_t at = 0; at < below; ++at) out[at + cell] += scaled * law[at];
  }
}

// The law of a sum of bins, on a grid from 0 to the observed score.
class GridSum {
 public:
  GridSum(double observed, std::size_t n_cells, Team& team)
      : cells_per_unit_(static_cast<double>(n_cells) / observed),
        large_(static_cast<double>(n_cells) / kLargeEntries),
        law_(n_cells),
        team_(team) {
    law_[0] = 1;
  }

  void add(BinEntries& bin) {
    const std::size_t n_large = move_large_to_front(bin);
    const std::span<const double> entries = bin.entries;
    std::vector<Law> by_taken = draw_large(entries.first(n_large), entries.size(), bin.weights);
    // If j seeds landed on large entries, the other seeds still have to draw small ones. As in
    // Horner's rule, by_taken[j] joins the running law after j draws, so all j share one pass.
    law_ = std::move(by_taken[0]);
    std::vector<Atom> atoms;
    Law next(law_.size());
    for (std::size_t seed = 0; seed < bin.weights.size(); ++seed) {
      team_.check();
      if (seed == 0 || bin.weights[seed] != bin.weights[seed - 1]) {
        atoms = products(entries.subspan(n_large), bin.weights.subspan(seed, 1));
      }
      if (seed + 1 < by_taken.size()) {
        next = std::move(by_taken[seed + 1]);
      } else {
        std::ranges::fill(next, 0);
      }
      add_convolution(law_, atoms, 1, next);
      law_.swap(next);
    }
  }

  [[nodiscard]] double reaching() const { return std::min(law_.back(), 1.0); }

 private:
  // Returns how many entries are drawn without replacement: none for a single seed, which cannot
  // draw one twice, and all in a small bin.
  std::size_t move_large_to_front(BinEntries& bin) const {
    if (bin.weights.size() == 1) return 0;
    if (bin.entries.size() <= kLargeEntries) return bin.entries.size();
    const double least = large_ / (cells_per_unit_ * bin.weights.back());
    const auto begin = bin.entries.begin();
    const auto end =
        std::stable_partition(begin, bin.entries.end(), [&](double x) { return x >= least; });
    std::sort(begin, end, std::greater());
    return std::min<std::size_t>(end - begin, kLargeEntries);
  }

  // Adds the large entries to the law so far. Entry j of the result is the part of that law in
  // which j seeds landed on large entries.
  std::vector<Law> draw_large(std::span<const double> large, std::size_t n_members,
                              std::span<const double> weights) {
    const std::size_t n_seeds = weights.size();
    std::vector<Law> by_taken(std::min(n_seeds, large.size()) + 1, Law(law_.size()));
    by_taken[0] = law_;
    for (std::size_t entry = 0; entry < large.size(); ++entry) {
      const std::vector<Atom> atoms = products(large.subspan(entry, 1), weights);
      const auto members_left = static_cast<double>(n_members - entry);
      for (std::size_t taken = std::min(entry + 1, n_seeds); taken-- > 0;) {
        const double chosen = std::min(static_cast<double>(n_seeds - taken) / members_left, 1.0);
        add_convolution(by_taken[taken], atoms, chosen, by_taken[taken + 1]);
        for (double& chance : by_taken[taken]) chance *= 1 - chosen;
      }
    }
    return by_taken;
  }

  // The law of a random one of the entries times a random one of the weights.
  [[nodiscard]] std::vector<Atom> products(std::span<const double> entries,
                                           std::span<const double> weights) const {
    const std::size_t last = law_.size() - 1;
    std::vector<double> counts(law_.size());
    for (const double weight : weights) {
      for (const double entry : entries) {
        const double value = entry * weight * cells_per_unit_;
        if (value >= large_) {
          ++counts[static_cast<std::size_t>(std::min(std::ceil(value), static_cast<double>(last)))];
        } else {
          const auto cell = static_cast<std::size_t>(value);
          counts[cell] += static_cast<double>(cell + 1) - value;
          counts[cell + 1] += value - static_cast<double>(cell);
        }
      }
    }
    std::vector<Atom> atoms;
    const auto n_products = static_cast<double>(entries.size() * weights.size());
    for (std::size_t cell = 0; cell <= last; ++cell) {
      if (counts[cell] > 0) atoms.push_back({cell, counts[cell] / n_products});
    }
    return atoms;
  }

  double cells_per_unit_;
  double large_;  // in cells
  Law law_;
  Team& team_;
};

// Splitting values between cells of width w adds at most w times their mean to the variance.
std::size_t cells_needed(std::span<const BinEntries> bins, double observed) {
  double mean = 0;
  double variance = 0;
  for (const auto& [entries, weights] : bins) {
    const double typical_weight = weights[weights.size() / 2];
    double sum = 0;
    double squares = 0;
    for (const double entry : entries) {
      const double value = std::min(entry * typical_weight, observed);
      sum += value;
      squares += value * value;
    }
    const auto n_members = static_cast<double>(entries.size());
    const double drawn = static_cast<double>(weights.size()) / n_members;
    mean += drawn * sum;
    variance += drawn * (squares - sum * sum / n_members);
  }
  const double needed = variance > 0 ? observed * mean / (kAddedVariance * variance) : 0;
  return static_cast<std::size_t>(std::clamp(needed, kFewestCells, kMostCells));
}

double tail_chance(std::span<const LaneValues> columns, std::size_t lane, const SeedBins& bins,
                   Team& team) {
  std::vector<BinEntries> by_bin(bins.size());
  double observed = 0;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    auto& [entries, weights] = by_bin[bin];
    entries.resize(bins.member_starts[bin + 1] - bins.member_starts[bin]);
    for (std::size_t at = 0; at < entries.size(); ++at) {
      entries[at] = columns[bins.members[bins.member_starts[bin] + at]][lane];
    }
    const double smallest = std::ranges::min(entries);
    for (double& entry : entries) entry -= smallest;
    const std::int64_t first = bins.seed_starts[bin];
    weights = bins.weights.subspan(first, bins.seed_starts[bin + 1] - first);
    for (std::size_t at = 0; at < weights.size(); ++at) {
      observed += weights[at] * (columns[bins.seeds[first + at]][lane] - smallest);
    }
  }
  if (!(observed > 0)) return 1;
  GridSum sum(observed, cells_needed(by_bin, observed), team);
  for (BinEntries& bin : by_bin) sum.add(bin);
  return sum.reaching();
}

}  // namespace

std::vector<double> tail_chances(const Propagator& backward, const SeedBins& bins,
                                 std::span<const std::int64_t> nodes, Team& team) {
  bins.validate(backward.n_nodes());
  std::vector<double> chances(nodes.size());
  std::vector<std::optional<LaneBlock>> blocks(team.threads());
  const std::size_t n_parts = Team::range_count(nodes.size(), kLanes);
  for_each_replicate(
      n_parts, blocks.size(), team, [&](std::size_t part, std::size_t worker, Team& worker_team) {
        std::optional<LaneBlock>& room = blocks[worker];
        LaneBlock& block = room ? *room : room.emplace(backward.n_nodes());
        block.clear();
        const std::size_t first = part * kLanes;
        const std::size_t n_lanes = std::min(kLanes, nodes.size() - first);
        for (std::size_t lane = 0; lane < n_lanes; ++lane) {
          require(static_cast<std::size_t>(nodes[first + lane]) < backward.n_nodes(),
                  "no such node");
          block.add_source(lane, static_cast<NodeId>(nodes[first + lane]), 1);
        }
        backward.solve(block, kColumnTolerance, worker_team);
        for (std::size_t lane = 0; lane < n_lanes; ++lane) {
          chances[first + lane] = tail_chance(block.received(), lane, bins, worker_team);
        }
      });
  return chances;
}

}  // namespace dcmrank
