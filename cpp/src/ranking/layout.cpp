#include "dcmrank/ranking/layout.hpp"

#include <algorithm>
#include <vector>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kRowsPerTask = std::size_t{1} << 15;

// Copies what the graph holds for each in-edge of these nodes: its source, or its weight.
template <class Held, class Copy>
void copy_edges(const Graph& graph, std::span<const NodeId> nodes, const Held* held, Copy* copy) {
  for (const NodeId node : nodes) {
    copy = std::transform(held + graph.offsets[node], held + graph.offsets[node + 1], copy,
                          [](Held value) { return static_cast<Copy>(value); });
  }
}

// Turns rows into slots. Edges from the chunk itself get the fresh slot for now, and their places
// are listed.
DCMRANK_VECTORIZED std::vector<std::uint32_t*> choose_slots(std::span<std::uint32_t> slots,
                                                            const Chunk chunk,
                                                            std::uint32_t wave_begin,
                                                            std::uint32_t first_old_slot) {
  const auto is_inside = [begin = static_cast<std::uint32_t>(chunk.begin),
                          size = static_cast<std::uint32_t>(chunk.end - chunk.begin)](
                             std::uint32_t row) { return row - begin < size; };
  for (std::uint32_t& slot : slots) {
    const bool is_fresh = is_inside(slot) | (slot < wave_begin);
    slot += is_fresh ? 0 : first_old_slot;
  }
  std::vector<std::uint32_t*> inside;
  for (std::uint32_t& slot : slots) {
    if (is_inside(slot)) inside.push_back(&slot);
  }
  return inside;
}

template <class Real>
void copy_rows(const RankMatrix& matrix, const SweepOrder& order, const NodeId* row_of,
               std::size_t index, Layout<Real>& layout) {
  const Graph& graph = matrix.graph;
  const Chunk chunk = layout.chunks[index];
  const auto first_old_slot = static_cast<std::uint32_t>(layout.first_old_slot);
  const std::size_t wave_begin = layout.chunks[index - index % layout.chunks_per_wave].begin;
  const std::size_t end_edge =
      index + 1 < layout.chunks.size() ? layout.chunks[index + 1].first_edge : layout.slots.size();
  std::uint32_t* slots = layout.slots.data();
  const auto nodes = std::span(order.core).first(chunk.end).subspan(chunk.begin);
  if (graph.weighted())
    copy_edges(graph, nodes, graph.weights.data(), layout.weights.data() + chunk.first_edge);
  copy_edges(graph, nodes, graph.sources.data(), slots + chunk.first_edge);
  const std::span of_chunk(slots + chunk.first_edge, slots + end_edge);
  for (std::uint32_t& source : of_chunk) source = row_of[source];
  const auto inside =
      choose_slots(of_chunk, chunk, static_cast<std::uint32_t>(wave_begin), first_old_slot);

  auto next_inside = inside.begin();
  std::size_t edge = chunk.first_edge;
  for (std::size_t row = chunk.begin; row < chunk.end; edge += layout.lengths[row++]) {
    const NodeId node = order.core[row];
    const std::size_t length = layout.lengths[row];
    const double* weights = graph.weighted() ? graph.weights.data() + graph.offsets[node] : nullptr;
    double loop_weight = 0;
    for (; next_inside != inside.end() && *next_inside < slots + edge + length; ++next_inside) {
      std::uint32_t& slot = **next_inside;
      if (slot == row) {
        loop_weight += weights == nullptr ? 1 : weights[&slot - (slots + edge)];
        slot = static_cast<std::uint32_t>(layout.zero_slot());
      } else {
        slot += slot > row ? first_old_slot : 0;
      }
    }
    layout.set_gain(row, matrix.coefficients[node], loop_weight);
    if (!layout.leaks.empty()) layout.set_leak(row, order.core_weight[node] - loop_weight);
  }
}

template <class Real>
void copy_into_tiles(const RankMatrix& matrix, const SweepOrder& order, Layout<Real>& layout,
                     Team& team) {
  Buffer<double> loop_weights(layout.n_rows());
  layout.tiles.emplace(matrix.graph, order.schedule, loop_weights, team);
  team.run_ranges(layout.n_rows(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      layout.set_gain(node, matrix.coefficients[node], loop_weights[node]);
      if (!layout.leaks.empty())
        layout.set_leak(node, order.core_weight[node] - loop_weights[node]);
    }
  });
}

}  // namespace

template <class Real>
Layout<Real> make_layout(const RankMatrix& matrix, const SweepOrder& order, Team& team) {
  const Graph& graph = matrix.graph;
  const std::size_t n_rows = order.core.size();
  Layout<Real> layout;
  layout.chunks = order.schedule.chunks;
  layout.chunks_per_wave = order.schedule.chunks_per_wave;
  layout.lengths = order.schedule.lengths;
  layout.resize_rows(n_rows, !order.core_weight.empty());
  if (order.rows == RowOrder::kAsNumbered) {
    copy_into_tiles(matrix, order, layout, team);
    return layout;
  }
  const bool in_place = layout.chunks_per_wave == 1 || order.rows == RowOrder::kRedBlack;
  layout.first_old_slot = in_place ? 0 : n_rows;
  const std::size_t n_edges = order.schedule.n_edges;
  Buffer<NodeId> row_of(graph.n_nodes());
  team.run_ranges(n_rows, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row)
      row_of[order.core[row]] = static_cast<NodeId>(row);
  });
  layout.slots.resize(n_edges);
  layout.weights.resize(graph.weighted() ? n_edges : 0);
  team.run_ranges(layout.chunks.size(), 1, [&](std::size_t chunk, std::size_t) {
    copy_rows(matrix, order, row_of.data(), chunk, layout);
  });
  return layout;
}

template Layout<float> make_layout(const RankMatrix&, const SweepOrder&, Team&);
template Layout<double> make_layout(const RankMatrix&, const SweepOrder&, Team&);

}  // namespace dcmrank
