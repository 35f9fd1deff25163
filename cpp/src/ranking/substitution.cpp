#include "dcmrank/ranking/substitution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/ranking/relaxation.hpp"
#include "dcmrank/ranking/row_reader.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kMostNodesToEliminate = 32;
constexpr std::uint32_t kOutside = std::numeric_limits<std::uint32_t>::max();
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
// A component is in cache, where mixing is cheap and so pays earlier. It saves hep-th 8 of 20
// sweeps.
constexpr double kBriskRate = 0.25;
// Rows are padded to a multiple of this length.
constexpr std::size_t kRowUnit = 4;
constexpr std::size_t kRowsAhead = 8;
constexpr double kUnsolved = std::numeric_limits<double>::quiet_NaN();

template <bool Weighted>
class Substituter {
 public:
  Substituter(const RankMatrix& matrix, std::span<const double> personalization,
              double relative_residual, Proof proof, Team& team)
      : matrix_(matrix),
        graph_(matrix.graph),
        personalization_(personalization),
        relative_residual_(relative_residual),
        proof_(proof),
        team_(team),
        passed_(graph_.n_nodes(), kUnsolved),
        row_of_(graph_.n_nodes(), kOutside),
        nonnegative_(matrix.nonnegative &&
                     std::ranges::none_of(personalization, [](double q) { return q < 0; })) {
    result_.scores.resize(graph_.n_nodes());
  }

  Substitution run(const ComponentOrder& order) && {
    const std::span<const NodeId> nodes = order.nodes;
    std::size_t done = 0;
    for (const auto [begin, end] : order.groups) {
      settle(nodes.subspan(done, begin - done));
      const auto group = nodes.subspan(begin, end - begin);
      copy_rows(group);
      if (group.size() <= kMostNodesToEliminate) {
        eliminate(group);
      } else if (!iterate(group)) {
        return {{}, result_.sweeps};
      }
      if (proof_ == Proof::kCertificate) visit(group, [&](NodeId node) { measure(node); });
      done = end;
    }
    settle(nodes.subspan(done));
    if (proof_ == Proof::kCertificate) complete_certificate();
    return std::move(result_);
  }

 private:
  static constexpr EdgeIndex kLongestRun = RowReader<double, 1, Weighted>::kLongestPlainSum;

  [[nodiscard]] double weight(EdgeIndex edge) const { return Weighted ? graph_.weights[edge] : 1; }

  void set(NodeId node, double score) {
    result_.scores[node] = score;
    passed_[node] = matrix_.coefficients[node] * score;
  }

  // Calls action(node) for each in turn, and fetches the edges of those to come.
  template <class Action>
  void visit(std::span<const NodeId> nodes, const Action& action) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (i % kNodesPerCheck == kNodesPerCheck - 1) team_.check();
      const NodeId ahead = nodes[std::min(i + kRowsAhead, nodes.size() - 1)];
      prefetch(graph_.sources.data() + graph_.offsets[ahead]);
      action(nodes[i]);
    }
  }

  // Nodes that are on no cycle but their own loops.
  void settle(std::span<const NodeId> nodes) {
    visit(nodes, [&](NodeId node) {
      const double score = inflow(node);
      // A loop reads the node's own NaN, which spares all other nodes a search for loops.
      if (std::isnan(score)) [[unlikely]] {
        settle_with_loops(node);
      } else {
        set(node, score);
      }
    });
  }

  [[nodiscard]] double loop_weight(NodeId node) const {
    double sum = 0;
    for (EdgeIndex e = graph_.offsets[node]; e < graph_.offsets[node + 1]; ++e)
      sum += graph_.sources[e] == node ? weight(e) : 0;
    return sum;
  }

  void settle_with_loops(NodeId node) {
    passed_[node] = 0;
    set(node, inflow(node) / (1 - matrix_.coefficients[node] * loop_weight(node)));
    measure(node);
  }

  // The node's entry of xM + Q, by Summation::kPlainRuns.
  [[nodiscard]] double inflow(NodeId node) const {
    EdgeIndex edge = graph_.offsets[node];
    const EdgeIndex end = graph_.offsets[node + 1];
    if (edge == end) return personalization_[node];
    if (end - edge <= kLongestRun) [[likely]] {
      return personalization_[node] + sum_of_run(edge, end);
    }
    ExactSum sum{personalization_[node]};
    for (; edge < end; edge += kLongestRun)
      sum.add(sum_of_run(edge, std::min(edge + kLongestRun, end)));
    return sum.value();
  }

  // Lengths vary from node to node, so each branch on them is mispredicted. The last one to four
  // terms need none: the last edge is read again as often as it takes, and counted once.
  [[nodiscard]] double sum_of_run(EdgeIndex edge, EdgeIndex end) const {
    static constexpr std::array<double, 6> kCounted{1, 1, 1, 0, 0, 0};
    const auto term = [&](EdgeIndex e) { return passed_[graph_.sources[e]] * weight(e); };
    double sum = 0;
    for (; edge + 4 < end; edge += 4) {
      keep_rounds_apart();
      sum += (term(edge) + term(edge + 1)) + (term(edge + 2) + term(edge + 3));
    }
    const auto last_term = [&](EdgeIndex i) {
      return term(std::min(edge + i, end - 1)) * kCounted[3 + edge + i - end];
    };
    return sum + ((term(edge) + last_term(1)) + (last_term(2) + last_term(3)));
  }

  void measure(NodeId node) {
    const double residual = inflow(node) - result_.scores[node];
    result_.certificate.residual += std::abs(residual);
    result_.certificate.drift += residual;
  }

  void complete_certificate() {
    ExactSum norm;
    double personalization = 0;
    EdgeIndex longest_row = 0;
    for (std::size_t node = 0; node < graph_.n_nodes(); ++node) {
      norm.add(std::abs(result_.scores[node]));
      personalization += std::abs(personalization_[node]);
      longest_row = std::max(longest_row, graph_.in_degree(node));
    }
    Certificate& certificate = result_.certificate;
    certificate.norm = norm.value();
    certificate.drift = std::abs(certificate.drift);
    // Each inflow was also rounded to a double, and the norm's own sum has a term of second order.
    const auto n_terms = static_cast<double>(graph_.n_nodes());
    certificate.rounding =
        rounding_allowance(matrix_.norm, Weighted, Summation::kPlainRuns,
                           static_cast<double>(longest_row), certificate.norm, personalization) +
        kRoundoff * (1 + n_terms * n_terms * kRoundoff) * certificate.norm;
  }

  // Copies the edges within the group, and sums what Q and the other edges give to each row.
  void copy_rows(std::span<const NodeId> group) {
    std::size_t n_edges = 0;
    for (std::uint32_t row = 0; row < group.size(); ++row) {
      row_of_[group[row]] = row;
      passed_[group[row]] = 0;
      n_edges += static_cast<std::size_t>(graph_.in_degree(group[row]));
    }
    layout_.padded = group.size() > kMostNodesToEliminate;
    n_edges += kRowUnit * group.size();
    layout_.slots.clear();
    layout_.slots.resize(n_edges);
    layout_.weights.clear();
    layout_.weights.resize(Weighted ? n_edges : 0);
    layout_.resize_rows(group.size(), false);
    lengths_.resize(group.size());
    given_.resize(group.size());
    std::size_t kept = 0;
    visit(group, [&](NodeId node) {
      const std::uint32_t row = std::exchange(row_of_[node], kOutside);  // so loops are not copied
      RowCopy copy = copy_row(node, kept);
      row_of_[node] = row;
      given_[row] = copy.all_inside ? personalization_[node] : inflow(node);
      if (layout_.padded) copy.end = pad_row(kept, copy.end);
      lengths_[row] = static_cast<std::uint32_t>(copy.end - kept);
      kept = copy.end;
      layout_.set_gain(row, matrix_.coefficients[node], copy.loop_weight);
    });
    layout_.slots.resize(kept);
    for (const NodeId node : group) row_of_[node] = kOutside;
  }

  struct RowCopy {
    std::size_t end;  // of its slots
    double loop_weight = 0;
    bool all_inside = true;  // whether no edge comes from outside the group
  };

  RowCopy copy_row(NodeId node, std::size_t begin) {
    std::size_t end = begin;
    EdgeIndex edge = graph_.offsets[node];
    const EdgeIndex last = graph_.offsets[node + 1];
    for (; edge + 4 <= last; edge += 4) end = copy_edges<4>(edge, end);
    for (; edge < last; ++edge) end = copy_edges<1>(edge, end);
    const auto sources = graph_.in_neighbours(node);
    if (end - begin == sources.size()) return {end};
    std::uint32_t n_loops = 0;
    for (const NodeId source : sources) n_loops += source == node ? 1 : 0;
    return {end, Weighted && n_loops > 0 ? loop_weight(node) : n_loops,
            end - begin + n_loops == sources.size()};
  }

  // Every edge is written, and one from outside the group is overwritten by the next, which spares
  // a branch. All reads come first, so that none has to wait for the address of a write.
  template <std::size_t Count>
  std::size_t copy_edges(EdgeIndex first, std::size_t end) {
    std::array<std::uint32_t, Count> slots;
    std::array<double, Count> weights;
    for (std::size_t i = 0; i < Count; ++i) {
      slots[i] = row_of_[graph_.sources[first + i]];
      weights[i] = weight(first + i);
    }
    for (std::size_t i = 0; i < Count; ++i) {
      layout_.slots[end] = slots[i];
      if constexpr (Weighted) layout_.weights[end] = weights[i];
      end += slots[i] != kOutside ? 1 : 0;
    }
    return end;
  }

  // A sweep stumbles wherever a row's length differs from the last. Rounding lengths up, with edges
  // that read the zero slot, makes most short rows alike. Returns the new end of the row.
  std::size_t pad_row(std::size_t begin, std::size_t end) {
    std::fill_n(layout_.slots.data() + end, kRowUnit,
                static_cast<std::uint32_t>(layout_.zero_slot()));
    if constexpr (Weighted) std::fill_n(layout_.weights.data() + end, kRowUnit, 0);
    return begin + (end - begin + kRowUnit - 1) / kRowUnit * kRowUnit;
  }

  // The system is diagonally dominant, so it needs no pivoting.
  void eliminate(std::span<const NodeId> group) {
    const std::size_t size = group.size();
    std::array<std::array<double, kMostNodesToEliminate>, kMostNodesToEliminate> system;
    for (std::size_t row = 0, edge = 0; row < size; ++row) {
      std::fill_n(system[row].begin(), size, 0);
      system[row][row] = 1;
      for (const std::size_t end = edge + lengths_[row]; edge < end; ++edge) {
        const std::uint32_t source = layout_.slots[edge];
        system[row][source] -= layout_.gains[source] * (Weighted ? layout_.weights[edge] : 1);
      }
    }
    for (std::size_t pivot = 0; pivot < size; ++pivot) {
      for (std::size_t row = pivot + 1; row < size; ++row) {
        const double factor = system[row][pivot] / system[pivot][pivot];
        for (std::size_t j = pivot + 1; j < size; ++j) system[row][j] -= factor * system[pivot][j];
        given_[row] -= factor * given_[pivot];
      }
    }
    for (std::size_t row = size; row-- > 0;) {
      for (std::size_t j = row + 1; j < size; ++j) given_[row] -= system[row][j] * given_[j];
      given_[row] /= system[row][row];
      set(group[row], given_[row] * layout_.loop_factors[row]);
    }
  }

  void find_leaks() {
    Buffer<std::conditional_t<Weighted, double, std::int64_t>> onward(layout_.zero_slot() + 1, 0);
    for (std::size_t edge = 0; edge < layout_.slots.size(); edge += kRowUnit) {
      const auto slots = read_together<kRowUnit>(layout_.slots.data() + edge);
      for (std::size_t i = 0; i < kRowUnit; ++i) {
        if constexpr (Weighted) {
          onward[slots[i]] += layout_.weights[edge + i];
        } else {
          ++onward[slots[i]];
        }
      }
    }
    layout_.leaks.resize(layout_.n_rows());
    for (std::size_t row = 0; row < layout_.n_rows(); ++row)
      layout_.set_leak(row, static_cast<double>(onward[row]));
  }

  bool iterate(std::span<const NodeId> group) {
    const Chunk all{0, group.size(), 0};
    layout_.chunks = {&all, 1};
    layout_.lengths = lengths_;
    if (nonnegative_) find_leaks();
    double given_norm = 0;
    for (const double given : given_) given_norm += std::abs(given);
    const double scale = right_side_scale(given_norm);

    Relaxation<double, 1> relaxation(layout_, team_);
    std::ranges::transform(given_, relaxation.right_side(), [&](double b) { return b * scale; });
    const RelaxationOutcome outcome = relaxation.run({.matrix_norm = matrix_.norm,
                                                      .relative_residual = relative_residual_,
                                                      .balance = Balance::kAlongIterate,
                                                      .brisk_rate = kBriskRate});
    layout_.chunks = {};
    result_.sweeps = std::max(result_.sweeps, outcome.sweeps);
    const double floor = nonnegative_ ? 0 : -HUGE_VAL;
    for (std::size_t row = 0; row < group.size(); ++row) {
      const double score = relaxation.solution()[row] * (1 / scale) * layout_.loop_factors[row];
      set(group[row], std::max(score, floor));
    }
    return outcome.reached;
  }

  const RankMatrix& matrix_;
  const Graph& graph_;
  std::span<const double> personalization_;
  double relative_residual_;
  Proof proof_;
  Team& team_;
  Substitution result_;
  Buffer<double> passed_;  // C times the score, NaN until then, and 0 in the present group
  Buffer<std::uint32_t> row_of_;
  bool nonnegative_;
  // The equation of the present group.
  Layout<double> layout_;
  Buffer<std::uint32_t> lengths_;
  Buffer<double> given_;
};

}  // namespace

Substitution substitute(const RankMatrix& matrix, const ComponentOrder& order,
                        std::span<const double> personalization, double relative_residual,
                        Proof proof, Team& team) {
  if (matrix.graph.weighted())
    return Substituter<true>(matrix, personalization, relative_residual, proof, team).run(order);
  return Substituter<false>(matrix, personalization, relative_residual, proof, team).run(order);
}

}  // namespace dcmrank
