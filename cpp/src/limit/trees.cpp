#include "dcmrank/limit/trees.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <utility>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kBatch = NodeBatch::kCapacity;
// Most nodes have few offspring. Writing this many weights for each, whatever their number, avoids
// a loop of unpredictable length; the next node overwrites the excess.
constexpr std::size_t kBlindWrites = 8;

// A dot product in four partial sums: fast, and in a fixed order, so that all builds round alike.
double dot(const double* left, const double* right, std::size_t count) {
  std::array<double, 4> sums{};
  std::size_t index = 0;
  for (; index + sums.size() <= count; index += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      sums[lane] += left[index + lane] * right[index + lane];
    }
  }
  for (; index < count; ++index) sums[0] += left[index] * right[index];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// A batch of nodes that are drawn in advance and handed out as the tree needs them.
struct Supply {
  using Draw = void (Branching::*)(NodeBatch&, std::size_t, Random&) const;

  explicit Supply(Draw how) : draw(how) {}  // NOLINT(*-member-init): `nodes` is filled on demand

  Draw draw;
  NodeBatch nodes;
  std::size_t next = 0;
  std::size_t end = 0;
};

class TreeWalker {
 public:
  // NOLINTNEXTLINE(*-member-init): `weights_` is filled before it is read
  TreeWalker(const Branching& branching, const TreePlan& plan, StreamKey key, Team& team)
      : branching_(branching), plan_(plan), team_(team), random_(key) {}

  double next_rank() {
    restock(roots_);
    top_ = 0;
    n_nodes_ = 0;
    weights_[0] = 1;
    double rank = adopt(roots_, 1, 0);
    while (!levels_.empty()) {
      const Level level = levels_.back();
      const bool last = level.generation + 1 == plan_.generations;
      Supply& supply = last ? leaves_ : inner_;
      restock(supply);
      const std::size_t count = expand(level.first, supply.end - supply.next);
      if (top_ == level.first) levels_.pop_back();
      rank += last ? close(count) : adopt(supply, count, level.generation + 1);
    }
    return rank;
  }

 private:
  // A node with inbound stubs that have no child yet.
  struct Parent {
    double weight;
    std::int64_t stubs;
  };
  // The parents from `first` up to the next level are of one generation.
  struct Level {
    std::size_t first;
    std::size_t generation;
  };

  void restock(Supply& supply) {
    if (supply.next < supply.end) return;
    team_.check();
    supply.next = 0;
    supply.end = std::clamp<std::size_t>(4 * supply.end, 40, kBatch);
    (branching_.*supply.draw)(supply.nodes, supply.end, random_);
  }

  // Takes up to `room` stubs from the parents above `first`, and lists the weight of each.
  std::size_t expand(std::size_t first, std::size_t room) {
    std::size_t count = 0;
    std::size_t top = top_;
    for (; top > first; --top) {
      Parent& parent = parents_[top - 1];
      const double weight = parent.weight;
      const auto stubs = static_cast<std::size_t>(parent.stubs);
      if (stubs > room - count) [[unlikely]] {
        require_within_budget(static_cast<double>(n_nodes_ + stubs));
        std::fill_n(&weights_[count], room - count, weight);
        parent.stubs -= static_cast<std::int64_t>(room - count);
        count = room;
        break;
      }
      for (std::size_t written = 0; written == 0 || written < stubs; written += kBlindWrites) {
        std::fill_n(&weights_[count + written], kBlindWrites, weight);
      }
      count += stubs;
    }
    top_ = top;
    n_nodes_ += count;
    require_within_budget(static_cast<double>(n_nodes_));
    return count;
  }

  // Gives each listed stub a child, and returns what the children add to the rank.
  double adopt(Supply& supply, std::size_t count, std::size_t generation) {
    const NodeBatch& nodes = supply.nodes;
    const std::size_t from = std::exchange(supply.next, supply.next + count);
    if (parents_.size() < top_ + count) parents_.resize(2 * top_ + kBatch);
    std::size_t top = top_;
    for (std::size_t child = 0; child < count; ++child) {
      const double weight = weights_[child] *= nodes.coefficient[from + child];
      const auto stubs = static_cast<std::int64_t>(std::min(nodes.offspring[from + child], 0x1p62));
      parents_[top] = {weight, stubs};
      top += stubs > 0;
    }
    if (top > top_) levels_.push_back({top_, generation});
    top_ = top;
    return dot(weights_.data(), &nodes.personalization[from], count);
  }

  // The same in the last generation, whose ranks are all `start`.
  double close(std::size_t count) {
    const std::size_t from = std::exchange(leaves_.next, leaves_.next + count);
    return plan_.start * dot(weights_.data(), &leaves_.nodes.coefficient[from], count);
  }

  void require_within_budget(double n_nodes) const {
    if (n_nodes <= plan_.max_nodes) [[likely]] {
      return;
    }
    refuse(
        "a tree drew at least %.3g nodes, over the budget of %.3g; "
        "use method='pool' or fewer generations, or raise max_nodes",
        n_nodes, plan_.max_nodes);
  }

  const Branching& branching_;
  const TreePlan& plan_;
  Team& team_;
  Random random_;
  Supply roots_{&Branching::draw_roots};
  Supply inner_{&Branching::draw_nodes};
  Supply leaves_{&Branching::draw_leaves};
  std::array<double, kBatch + kBlindWrites> weights_;
  Buffer<Parent> parents_;
  std::vector<Level> levels_;
  std::size_t top_ = 0;
  std::uint64_t n_nodes_ = 0;
};

}  // namespace

Buffer<double> sample_trees(const Branching& branching, const TreePlan& plan, std::size_t size,
                            StreamKey key, Team& team) {
  require(plan.generations > 0, "a tree needs at least one generation");
  const std::size_t grain = std::clamp<std::size_t>(size / 256, 1, 1024);
  Buffer<double> ranks(size);
  std::atomic<std::size_t> done = 0;
  team.run_ranges(size, grain, [&](std::size_t begin, std::size_t end) {
    const auto walker =
        std::make_unique<TreeWalker>(branching, plan, substream(key, begin / grain), team);
    for (std::size_t tree = begin; tree < end; ++tree) ranks[tree] = walker->next_rank();
    team.report(static_cast<double>(done += end - begin) / static_cast<double>(size));
  });
  return ranks;
}

}  // namespace dcmrank
