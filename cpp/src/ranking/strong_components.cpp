#include "dcmrank/ranking/strong_components.hpp"

#include <algorithm>
#include <limits>

#include "dcmrank/ranking/order.hpp"

namespace dcmrank {
namespace {

constexpr std::uint32_t kUnseen = 0;
constexpr std::uint32_t kPlaced = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint32_t kNodesPerCheck = 1U << 14;
// A component is large if it has so many in-edges, and this share of all.
constexpr EdgeIndex kLeastEdgesOfLarge = 2000;
constexpr EdgeIndex kLargePartsInWhole = 64;

// It follows edges backwards, so that a component is finished after all that feed it.
class Search {
 public:
  Search(const Graph& graph, LargeComponent if_large, Team& team)
      : graph_(graph),
        if_large_(if_large),
        team_(team),
        marks_(graph.n_nodes()),
        open_edges_at_(graph.n_nodes() + 1),
        large_(std::max(kLeastEdgesOfLarge,
                        static_cast<EdgeIndex>(graph.n_edges()) / kLargePartsInWhole)) {
    order_.nodes.resize(graph.n_nodes() + 1);
  }

  ComponentOrder run() && {
    const auto n_nodes = static_cast<NodeId>(graph_.n_nodes());
    place_all([&](NodeId node) {
      marks_[node] = graph_.in_degree(node) == 0 ? kPlaced : kUnseen;
      return marks_[node] == kPlaced;
    });
    bool stopped = false;
    for (NodeId root = 0; root < n_nodes && !stopped; ++root) {
      if (marks_[root] == kUnseen && graph_.out_degree[root] > 0) stopped = !explore(root);
    }
    if (stopped) {
      if (if_large_ == LargeComponent::kGiveUp) return {};
      const std::uint32_t begin = n_placed_;
      place_unplaced(false);
      order_.groups.push_back({begin, n_placed_});
    }
    place_unplaced(true);
    order_.nodes.pop_back();
    return std::move(order_);
  }

 private:
  struct Visit {
    const NodeId* next_source;
    NodeId node;
    std::uint32_t lowest;     // the least mark that the node is known to reach
    std::uint32_t n_waiting;  // when the visit began
  };

  // Writes every node and keeps the chosen, which spares a branch that cannot be predicted.
  template <class Chosen>
  void place_all(const Chosen& chosen) {
    std::uint32_t place = n_placed_;
    for (NodeId node = 0; node < graph_.n_nodes(); ++node) {
      order_.nodes[place] = node;
      place += chosen(node) ? 1 : 0;
    }
    n_placed_ = place;
  }

  // Either the sinks or the others. Their order is free, so they are sorted for speed.
  void place_unplaced(bool sinks) {
    const std::uint32_t begin = n_placed_;
    place_all([&](NodeId node) {
      const bool unplaced = marks_[node] != kPlaced;
      const bool wanted = (graph_.out_degree[node] == 0) == sinks;
      return unplaced & wanted;
    });
    sort_by_length(graph_, std::span(order_.nodes).subspan(begin, n_placed_ - begin));
  }

  Visit enter(NodeId node) {
    if (++n_entered_ % kNodesPerCheck == 0) team_.check();
    marks_[node] = n_entered_;
    open_edges_at_[n_entered_] = open_edges_;
    open_edges_ += graph_.in_degree(node);
    return {graph_.in_neighbours(node).data(), node, n_entered_,
            static_cast<std::uint32_t>(waiting_.size())};
  }

  void leave(const Visit& visit) {
    if (visit.lowest < marks_[visit.node]) {
      marks_[visit.node] = visit.lowest;
      waiting_.push_back(visit.node);
      return;
    }
    const std::uint32_t begin = n_placed_;
    for (std::size_t i = visit.n_waiting; i < waiting_.size(); ++i) place(waiting_[i]);
    place(visit.node);
    waiting_.resize(visit.n_waiting);
    if (n_placed_ > begin + 1) order_.groups.push_back({begin, n_placed_});
  }

  void place(NodeId node) {
    marks_[node] = kPlaced;
    open_edges_ -= graph_.in_degree(node);
    order_.nodes[n_placed_++] = node;
  }

  // All unfinished nodes from the mark `lowest` on are in one component.
  [[nodiscard]] bool is_in_large_component(const Visit& visit) const {
    return open_edges_ - open_edges_at_[visit.lowest] > large_ && visit.lowest < marks_[visit.node];
  }

  bool explore(NodeId root) {
    const std::uint32_t* marks = marks_.data();
    for (Visit visit = enter(root);;) {
      const NodeId* end = graph_.sources.data() + graph_.offsets[visit.node + 1];
      for (; visit.next_source != end && marks[*visit.next_source] != kUnseen; ++visit.next_source)
        visit.lowest = std::min(visit.lowest, marks[*visit.next_source]);
      if (visit.next_source != end) {
        if (if_large_ != LargeComponent::kSearchOn && is_in_large_component(visit)) return false;
        path_.push_back(visit);
        visit = enter(*visit.next_source);
        continue;
      }
      leave(visit);
      if (path_.empty()) return true;
      visit = path_.back();
      path_.pop_back();
    }
  }

  const Graph& graph_;
  LargeComponent if_large_;
  Team& team_;
  Buffer<std::uint32_t> marks_;      // for a node in an unfinished component, when it was entered
  Buffer<EdgeIndex> open_edges_at_;  // by mark
  EdgeIndex large_;
  std::vector<Visit> path_;
  std::vector<NodeId> waiting_;  // left already, but in a component that is not finished
  ComponentOrder order_;
  std::uint32_t n_entered_ = 0;
  std::uint32_t n_placed_ = 0;
  EdgeIndex open_edges_ = 0;  // into the nodes of unfinished components
};

}  // namespace

ComponentOrder order_components(const Graph& graph, LargeComponent if_large, Team& team) {
  return Search(graph, if_large, team).run();
}

}  // namespace dcmrank
