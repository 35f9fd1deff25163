#include "dcmrank/generate/edge_classes.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/random.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerCheck = std::size_t{1} << 14;
constexpr std::uint32_t kNone = ~std::uint32_t{0};

// Numbers pairs of codes in the order of their first appearance.
class PairNumbers {
 public:
  std::uint32_t operator()(std::uint64_t first, std::uint64_t second) {
    const auto fresh = static_cast<std::uint32_t>(numbers_.size());
    return numbers_.try_emplace(first << 32 | second, fresh).first->second;
  }

 private:
  std::unordered_map<std::uint64_t, std::uint32_t> numbers_;
};

template <class Visit>
void for_each_slot(const Graph& graph, Team& team, const Visit& visit) {
  for (NodeId target = 0; target < graph.n_nodes(); ++target) {
    if (target % kPerCheck == 0) team.check();
    for (EdgeIndex e = graph.offsets[target]; e < graph.offsets[target + 1]; ++e) {
      visit(static_cast<Slot>(e), target);
    }
  }
}

// The same number for edges that are alike, or kNone for those that stay in place.
Buffer<std::uint32_t> edge_types(const Graph& graph, const EdgeSorting& sorting, Team& team) {
  Buffer<std::uint32_t> types(graph.n_edges());
  PairNumbers with_target;
  PairNumbers with_edge;
  for_each_slot(graph, team, [&](Slot slot, NodeId target) {
    const NodeId source = graph.sources[slot];
    std::int64_t type = sorting.source_codes.empty() ? 0 : sorting.source_codes[source];
    if (!sorting.target_codes.empty()) type = with_target(type, sorting.target_codes[target]);
    if (!sorting.edge_codes.empty()) type = with_edge(type, sorting.edge_codes[slot]);
    types[slot] =
        sorting.fixed_loops && source == target ? kNone : static_cast<std::uint32_t>(type);
  });
  return types;
}

}  // namespace

EdgeClasses::EdgeClasses(const Graph& original, const EdgeSorting& sorting, Team& team)
    : graph(original),
      stub_weight(original.weights),
      mutual(sorting.mutual),
      deals_weights(sorting.symmetric && original.weighted()) {
  if (graph.n_edges() >= kNoSlot) refuse("this null takes %.0f edges at most", kNoSlot - 1);
  require(!sorting.symmetric || (sorting.mutual && sorting.fixed_loops),
          "an undirected graph keeps its loops and mutual links");
  const Buffer<std::uint32_t> types = edge_types(graph, sorting, team);
  const Buffer<Slot> opposite =
      sorting.mutual ? opposite_edges(graph, team) : Buffer<Slot>(graph.n_edges(), kNoSlot);

  // A link of two edges is entered once, by the edge of the lower type. Until the classes are laid
  // out, `end` counts their stubs.
  Buffer<std::uint32_t> class_of(graph.n_edges(), kNone);
  PairNumbers numbers;
  for_each_slot(graph, team, [&](Slot slot, NodeId) {
    const Slot back = opposite[slot];
    const std::uint32_t back_type = back == kNoSlot ? kNone : types[back];
    if (types[slot] == kNone || std::pair(back_type, back) < std::pair(types[slot], slot)) return;
    class_of[slot] = numbers(types[slot], back_type);
    if (class_of[slot] == classes.size()) {
      const Pairing both_ways =
          back_type == types[slot] ? Pairing::kUndirected : Pairing::kTwoSided;
      classes.push_back({0, 0, back == kNoSlot ? Pairing::kDirected : both_ways});
    }
    classes[class_of[slot]].end += back == kNoSlot ? 1 : 2;
  });
  Buffer<Slot> by_size(classes.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::ranges::stable_sort(by_size, std::greater(), [&](Slot c) { return classes[c].links(); });
  Buffer<Slot> next(classes.size());
  Slot total = 0;
  for (const Slot c : by_size) {
    next[c] = classes[c].begin = total;
    classes[c].end = total += classes[c].end;
  }

  stubs.resize(total);
  for_each_slot(graph, team, [&](Slot slot, NodeId target) {
    if (class_of[slot] == kNone) return;
    const Slot place = next[class_of[slot]]++;
    const Slot back = opposite[slot];
    stubs[place] = {graph.sources[slot], back == kNoSlot ? slot : back};
    if (back == kNoSlot) return;
    stubs[place + classes[class_of[slot]].links()] = {target, slot};
    // Each of the two stubs is filed under the slot of the opposite edge, and so is its weight.
    if (graph.weighted()) std::swap(stub_weight[slot], stub_weight[back]);
  });
  std::ranges::sort(classes, {}, &EdgeClass::begin);
}

Buffer<std::int64_t> EdgeClasses::supplies() const {
  Buffer<std::int64_t> supply(graph.n_edges(), -1);
  std::int64_t count = 0;
  for (const EdgeClass& one : classes) {
    const bool two_sided = one.pairing == Pairing::kTwoSided;
    for (Slot i = one.begin; i < one.end; ++i) {
      supply[stubs[i].slot] = count + (i < one.first_moving() ? 1 : 0);
    }
    count += two_sided ? 2 : 1;
  }
  return supply;
}

Buffer<std::uint64_t> EdgeClasses::node_signatures(std::span<const double> coefficients) const {
  const Buffer<std::int64_t> supply = supplies();
  // Adding up makes the hash blind to the order of the stubs.
  Buffer<std::uint64_t> signatures(graph.n_nodes(), 0);
  for (NodeId target = 0; target < graph.n_nodes(); ++target) {
    for (EdgeIndex e = graph.offsets[target]; e < graph.offsets[target + 1]; ++e) {
      const NodeId source = graph.sources[e];
      double weight = graph.weighted() ? graph.weights[e] : 1;
      if (!deals_weights) weight *= coefficients[source];
      if (deals_weights && supply[e] >= 0) weight = 0;
      const StreamKey inbound = substream(0, static_cast<std::uint64_t>(supply[e] + 1));
      signatures[target] += inbound;
      signatures[source] += substream(inbound, std::bit_cast<std::uint64_t>(weight));
    }
  }
  return signatures;
}

Buffer<float> EdgeClasses::loop_chances() const {
  Buffer<NodeId> targets(graph.n_edges());
  for (NodeId node = 0; node < graph.n_nodes(); ++node) {
    std::fill_n(targets.data() + graph.offsets[node], graph.in_degree(node), node);
  }
  Buffer<float> chances(graph.n_edges(), 0.0F);
  Buffer<Slot> inbound_stubs(graph.n_nodes(), 0);
  for (const EdgeClass& one : classes) {
    if (one.pairing == Pairing::kTwoSided) continue;
    // An undirected stub cannot be paired with itself.
    const Slot itself = one.pairing == Pairing::kUndirected ? 1 : 0;
    const auto members = std::span(stubs).subspan(one.begin, one.size());
    for (const Stub& stub : members) ++inbound_stubs[targets[stub.slot]];
    for_each_edge(one, [&](Slot slot, Slot i) {
      chances[slot] = static_cast<float>(inbound_stubs[stubs[i].node] - itself) /
                      static_cast<float>(one.size() - itself);
    });
    for (const Stub& stub : members) inbound_stubs[targets[stub.slot]] = 0;
  }
  return chances;
}

}  // namespace dcmrank
