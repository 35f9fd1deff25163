#include <algorithm>
#include <atomic>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/limit/undirected.hpp"

namespace dcmrank {
namespace {

constexpr std::uint64_t kStepsPerCheck = std::uint64_t{1} << 16;
constexpr std::size_t kNoStub = ~std::size_t{0};

// A node on the way from the root.
struct Visit {
  std::size_t node;
  std::size_t stub_to_parent;
  std::size_t next_stub;
  Message sum;
};

double draw_tree(const UndirectedStubs& stubs, const TreePlan& plan, std::vector<Visit>& path,
                 Random& random, Team& team) {
  const std::span<const double> shares = stubs.nodes.shares;
  const std::size_t root = random.below(stubs.n_nodes());
  path.assign(1, {root, kNoStub, stubs.node_starts[root], {}});
  for (std::uint64_t n_nodes = 0;;) {
    Visit& visit = path.back();
    if (visit.next_stub == visit.stub_to_parent) ++visit.next_stub;
    if (visit.next_stub == stubs.node_starts[visit.node + 1]) {
      if (path.size() == 1) return stubs.pass_on(root, 1, visit.sum).flow;
      const Message message = stubs.pass_on(visit.node, shares[visit.stub_to_parent], visit.sum);
      path.pop_back();
      path.back().sum.add(message, shares[path.back().next_stub++]);
      continue;
    }
    if (n_nodes++ % kStepsPerCheck == 0) team.check();
    if (static_cast<double>(n_nodes) > plan.max_nodes) {
      refuse(
          "a tree drew more than the budget of %.3g nodes; "
          "use method='pool' or fewer generations, or raise max_nodes",
          plan.max_nodes);
    }
    const std::size_t first = stubs.class_starts[stubs.class_of(visit.next_stub)];
    const std::size_t end = stubs.class_starts[stubs.class_of(visit.next_stub) + 1];
    const std::size_t stub = stubs.by_class[first + random.below(end - first)];
    if (path.size() == plan.generations) {
      visit.sum.flow += shares[stub] * plan.start;
      ++visit.next_stub;
    } else {
      const auto after = std::ranges::upper_bound(stubs.node_starts, stub);
      const auto node = static_cast<std::size_t>(after - stubs.node_starts.begin()) - 1;
      path.push_back({node, stub, stubs.node_starts[node], {}});
    }
  }
}

}  // namespace

Buffer<double> sample_undirected_trees(const UndirectedStubs& stubs, const TreePlan& plan,
                                       std::size_t size, StreamKey key, Team& team) {
  require(plan.generations > 0, "a tree needs at least one generation");
  const std::size_t grain = std::clamp<std::size_t>(size / 256, 1, 1024);
  Buffer<double> ranks(size);
  std::atomic<std::size_t> done = 0;
  team.run_ranges(size, grain, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / grain));
    std::vector<Visit> path;
    for (std::size_t tree = begin; tree < end; ++tree) {
      ranks[tree] = draw_tree(stubs, plan, path, random, team);
    }
    team.report(static_cast<double>(done += end - begin) / static_cast<double>(size));
  });
  return ranks;
}

}  // namespace dcmrank
