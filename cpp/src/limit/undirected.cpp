#include "dcmrank/limit/undirected.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerTask = 1024;
constexpr std::size_t kSlotsPerCheck = std::size_t{1} << 18;
// Early stopping waits this long, so that the ranks of small finite trees, which are atoms of the
// law, come out exactly.
constexpr std::size_t kFewestGenerations = 12;
constexpr double kRounding = 1e-13;
// A root with many stubs of one class sums a few runs of the shuffled pool, as in pool_sums.hpp.
constexpr std::size_t kRuns = 4;
constexpr std::size_t kFewestByRuns = 24;

// A slot is a stub of one copy of the nodes: copy * n_stubs + stub. A place is its position when
// the slots are ordered by class.
class Pool {
 public:
  Pool(const UndirectedStubs& stubs, std::size_t least_size, Team& team)
      : stubs_(stubs),
        team_(team),
        copies_(Team::range_count(std::max<std::size_t>(least_size, 1),
                                  stubs.n_stubs() + stubs.n_nodes())),
        reads_from_(copies_ * stubs.n_stubs()),
        messages_(reads_from_.size()),
        spare_(reads_from_.size()) {}

  // A uniform permutation of the slots of each class, by the inside-out Fisher-Yates shuffle.
  void connect(StreamKey key) {
    Random random(key);
    for (std::size_t group = 0; group + 1 < stubs_.class_starts.size(); ++group) {
      const std::size_t first = first_place(group);
      for (std::size_t place = first; place < first_place(group + 1); ++place) {
        if (place % kSlotsPerCheck == 0) team_.check();
        const std::size_t slot = slot_at(place);
        reads_from_[slot] = slot;
        std::swap(reads_from_[slot], reads_from_[slot_at(first + random.below(place - first + 1))]);
      }
    }
  }

  void start_from(std::span<const double> ranks) {
    for_each_node([&](std::size_t node, std::size_t base) {
      for (std::size_t stub = begin(node); stub < begin(node + 1); ++stub) {
        messages_[base + stub] = {stubs_.nodes.shares[stub] * ranks[node], 0};
      }
      return 0.0;
    });
  }

  // Computes the next generation of messages. Returns the total change in what they would deliver
  // if the nodes had these ranks, as a measure of convergence.
  double advance(std::span<const double> ranks) {
    const std::span<const double> shares = stubs_.nodes.shares;
    const double change = for_each_node([&](std::size_t node, std::size_t base) {
      Message sum{};
      for (std::size_t stub = begin(node); stub < begin(node + 1); ++stub) {
        sum.add(spare_[base + stub] = messages_[reads_from_[base + stub]], shares[stub]);
      }
      double moved = 0;
      for (std::size_t stub = begin(node); stub < begin(node + 1); ++stub) {
        Message& message = spare_[base + stub];
        const Message& before = messages_[base + stub];
        message = stubs_.pass_on(node, shares[stub],
                                 {sum.flow - message.flow, sum.echo - shares[stub] * message.echo});
        moved += std::abs(message.flow - before.flow +
                          (message.echo - before.echo) * shares[stub] * ranks[node]);
      }
      return moved;
    });
    messages_.swap(spare_);
    return change;
  }

  [[nodiscard]] double total_flow() const {
    return std::accumulate(messages_.begin(), messages_.end(), 0.0,
                           [](double sum, const Message& message) { return sum + message.flow; });
  }

  // Orders the messages by place, shuffled, and turns `spare_` into their running totals.
  void prepare_roots() {
    team_.run_ranges(spare_.size(), kSlotsPerCheck, [&](std::size_t first, std::size_t end) {
      for (std::size_t place = first; place < end; ++place) {
        spare_[place] = messages_[reads_from_[slot_at(place)]];
      }
    });
    messages_.swap(spare_);
    for (std::size_t group = 0; group + 1 < stubs_.class_starts.size(); ++group) {
      const std::size_t first = first_place(group);
      const std::size_t end = first_place(group + 1);
      Message mean{};
      for (std::size_t place = first; place < end; ++place) {
        const auto count = static_cast<double>(place - first + 1);
        mean.flow += (messages_[place].flow - mean.flow) / count;
        mean.echo += (messages_[place].echo - mean.echo) / count;
      }
      means_.push_back(mean);
      // Less the mean, so that the totals end where they began and a run can wrap around.
      Message total{};
      for (std::size_t place = first; place < end; ++place) {
        spare_[place] = total;
        total.add({messages_[place].flow - mean.flow, messages_[place].echo - mean.echo}, 1);
      }
    }
  }

  [[nodiscard]] double draw_rank(std::size_t node, Random& random) const {
    const std::span<const double> shares = stubs_.nodes.shares;
    const std::int64_t* classes = stubs_.nodes.classes.data();
    Message sum{};
    for (std::size_t stub = begin(node); stub < begin(node + 1);) {
      const std::size_t group = stubs_.class_of(stub);
      const std::size_t first = first_place(group);
      const std::size_t size = first_place(group + 1) - first;
      const auto end = static_cast<std::size_t>(
          std::upper_bound(classes + stub, classes + begin(node + 1), classes[stub]) - classes);
      const std::size_t length = end - stub >= kFewestByRuns ? (end - stub) / kRuns : 0;
      for (std::size_t run = 0; length > 0 && run < kRuns; ++run, stub += length) {
        const std::size_t from = random.below(size);
        const Message& low = spare_[first + from];
        const Message& high = spare_[first + (from + length) % size];
        const auto count = static_cast<double>(length);
        sum.add({std::max(high.flow - low.flow + count * means_[group].flow, 0.0),
                 high.echo - low.echo + count * means_[group].echo},
                shares[stub + length / 2]);
      }
      for (; stub < end; ++stub) sum.add(messages_[first + random.below(size)], shares[stub]);
    }
    return stubs_.pass_on(node, 1, sum).flow;
  }

 private:
  [[nodiscard]] std::size_t begin(std::size_t node) const { return stubs_.node_starts[node]; }
  [[nodiscard]] std::size_t first_place(std::size_t group) const {
    return copies_ * stubs_.class_starts[group];
  }
  [[nodiscard]] std::size_t slot_at(std::size_t place) const {
    return place % copies_ * stubs_.n_stubs() + stubs_.by_class[place / copies_];
  }

  // The sum of visit(node, the first slot of its copy) over all copies of all nodes.
  template <class Visit>
  double for_each_node(const Visit& visit) {
    const std::size_t count = copies_ * stubs_.n_nodes();
    std::vector<double> sums(Team::range_count(count, kNodesPerTask));
    team_.run_ranges(count, kNodesPerTask, [&](std::size_t first, std::size_t end) {
      double sum = 0;
      for (std::size_t index = first; index < end; ++index) {
        sum += visit(index % stubs_.n_nodes(), index / stubs_.n_nodes() * stubs_.n_stubs());
      }
      sums[first / kNodesPerTask] = sum;
    });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  const UndirectedStubs& stubs_;
  Team& team_;
  std::size_t copies_;
  Buffer<std::size_t> reads_from_;  // for each slot, the slot whose message it reads
  Buffer<Message> messages_;
  Buffer<Message> spare_;
  std::vector<Message> means_;  // of each class
};

}  // namespace

UndirectedStubs::UndirectedStubs(const UndirectedNodes& given)
    : nodes(given), node_starts(n_nodes() + 1, 0), by_class(n_stubs()) {
  const auto negative = [](std::int64_t number) { return number < 0; };
  std::partial_sum(nodes.degrees.begin(), nodes.degrees.end(), node_starts.begin() + 1);
  require(n_nodes() > 0 && nodes.loops.size() == n_nodes() &&
              nodes.personalization.size() == n_nodes() && nodes.classes.size() == n_stubs() &&
              node_starts.back() == n_stubs() && std::ranges::none_of(nodes.degrees, negative) &&
              std::ranges::none_of(nodes.classes, negative),
          "each node needs its attributes, and each of its stubs a share and a class");
  const std::int64_t last_class = nodes.classes.empty() ? -1 : std::ranges::max(nodes.classes);
  class_starts.assign(static_cast<std::size_t>(last_class + 2), 0);
  for (std::size_t stub = 0; stub < n_stubs(); ++stub) ++class_starts[class_of(stub) + 1];
  std::partial_sum(class_starts.begin(), class_starts.end(), class_starts.begin());
  std::vector<std::size_t> next = class_starts;
  for (std::size_t stub = 0; stub < n_stubs(); ++stub) by_class[next[class_of(stub)]++] = stub;
}

Buffer<double> sample_undirected_pool(const UndirectedStubs& stubs, std::span<const double> start,
                                      const UndirectedPoolPlan& plan, std::size_t size,
                                      StreamKey key, Team& team) {
  require(plan.generations > 0, "a pool needs at least one generation");
  require(start.size() == stubs.n_nodes(), "each node needs a rank to start from");
  Pool pool(stubs, plan.pool_size, team);
  pool.connect(substream(key, 0));
  pool.start_from(start);
  double settled = kRounding * pool.total_flow();
  for (std::size_t level = 1; level < plan.generations; ++level) {
    const double change = pool.advance(start);
    if (level == 1) settled += plan.tolerance * change;
    if (plan.tolerance > 0 && level >= kFewestGenerations && change <= settled) break;
    team.report(static_cast<double>(level) / static_cast<double>(plan.generations));
  }
  pool.prepare_roots();
  Buffer<double> ranks(size);
  team.run_ranges(size, kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, 1 + begin / kNodesPerTask));
    for (std::size_t index = begin; index < end; ++index) {
      const std::size_t node =
          plan.nodes_in_turn ? index % stubs.n_nodes() : random.below(stubs.n_nodes());
      ranks[index] = pool.draw_rank(node, random);
    }
  });
  return ranks;
}

}  // namespace dcmrank
