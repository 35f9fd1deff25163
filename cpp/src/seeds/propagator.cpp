#include "dcmrank/seeds/propagator.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

// Sums are made in parts, since a long one loses digits in single precision.
constexpr std::size_t kNodesPerPart = 1024;
constexpr std::ptrdiff_t kEdgesPerPart = 256;
// Rounding alone moves the values by a little less than this share in a sweep.
constexpr double kLeastStep = 4e-7;
// Adding and subtracting this turns far smaller values into 0, before they become subnormal and
// slow.
constexpr float kAbsorbing = 1e-20F;

constexpr std::size_t kHalf = kLanes / 2;

// Half of the lanes. GCC keeps them in a register only if they are declared as a vector.
#if defined(__GNUC__)
using Half = float __attribute__((vector_size(kHalf * sizeof(float))));

inline void add_scaled(Half& sum, float factor, const float* values) {
  Half loaded;
  std::memcpy(&loaded, values, sizeof loaded);
  sum += factor * loaded;
}
#else
using Half = std::array<float, kHalf>;

inline void add_scaled(Half& sum, float factor, const float* values) {
  for (std::size_t lane = 0; lane < kHalf; ++lane) sum[lane] += factor * values[lane];
}
#endif

}  // namespace

void LaneBlock::clear() {
  std::ranges::fill(source_index_, 0);
  sources_.resize(1);
}

void LaneBlock::add_source(std::size_t lane, NodeId node, float amount) {
  if (source_index_[node] == 0) {
    source_index_[node] = static_cast<NodeId>(sources_.size());
    sources_.emplace_back();
  }
  sources_[source_index_[node]][lane] += amount;
}

Propagator::Propagator(const RankMatrix& matrix, bool undirected, Direction direction, Team& team)
    : offsets_(matrix.graph.n_nodes() + 1),
      loops_(matrix.graph.n_nodes()),
      norm_(matrix.norm),
      undirected_(undirected) {
  const Graph& graph = matrix.graph;
  require(matrix.coefficients.size() == graph.n_nodes() && norm_ >= 0 && norm_ < 1,
          "the matrix must have a coefficient for each node, and a norm below 1");
  const auto for_each_entry = [&](const auto& visit) {
    for (NodeId target = 0; target < graph.n_nodes(); ++target) {
      if (target % kNodesPerPart == 0) team.check();
      for (EdgeIndex edge = graph.offsets[target]; edge < graph.offsets[target + 1]; ++edge) {
        const NodeId source = graph.sources[edge];
        const double weight = graph.weighted() ? graph.weights[edge] : 1;
        const auto share = static_cast<float>(matrix.coefficients[source] * weight);
        if (direction == Direction::kForward) {
          visit(target, Entry{source, share});
        } else {
          visit(source, Entry{target, share});
        }
      }
    }
  };
  for_each_entry([&](NodeId row, Entry entry) { offsets_[row + 1] += entry.from != row; });
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  entries_.resize(offsets_.back());
  std::vector<EdgeIndex> next = offsets_;
  for_each_entry([&](NodeId row, Entry entry) {
    if (entry.from == row) {
      loops_[row] += entry.share;
    } else {
      entries_[next[row]++] = entry;
    }
  });
}

inline void Propagator::gather(std::size_t node, const LaneValues* values, Sums& sums) const {
  const Entry* entry = entries_.data() + offsets_[node];
  const Entry* const last = entries_.data() + offsets_[node + 1];
  while (entry != last) {
    Half low{};
    Half high{};
    for (const Entry* end = entry + std::min(kEdgesPerPart, last - entry); entry != end; ++entry) {
      add_scaled(low, entry->share, values[entry->from].data());
      add_scaled(high, entry->share, values[entry->from].data() + kHalf);
    }
    add_scaled(low, 1, sums.data());
    add_scaled(high, 1, sums.data() + kHalf);
    std::memcpy(sums.data(), &low, sizeof low);
    std::memcpy(sums.data() + kHalf, &high, sizeof high);
  }
}

DCMRANK_VECTORIZED void Propagator::sweep(LaneBlock& block, std::size_t begin, std::size_t end,
                                          float relaxation, Progress& progress) const {
  LaneValues* values = block.values_.data();
  Sums steps{};
  Sums totals{};
  for (std::size_t node = begin; node < end; ++node) {
    Sums arriving;
    const float* source = block.sources_[block.source_index_[node]].data();
    for (std::size_t lane = 0; lane < kLanes; ++lane) arriving[lane] = source[lane];
    gather(node, values, arriving);
    const float with_loops = 1 / (1 - loops_[node]);
    float* value = values[node].data();
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const float step = relaxation * (arriving[lane] * with_loops - value[lane]);
      const float moved = value[lane] + step;
      value[lane] = (moved + kAbsorbing) - kAbsorbing;
      steps[lane] += std::abs(step);
      totals[lane] += moved;
    }
  }
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    progress.step[lane] += steps[lane];
    progress.total[lane] += totals[lane];
  }
}

DCMRANK_VECTORIZED void Propagator::receive(LaneBlock& block, std::size_t begin,
                                            std::size_t end) const {
  for (std::size_t node = begin; node < end; ++node) {
    Sums arriving;
    const float* value = block.values_[node].data();
    for (std::size_t lane = 0; lane < kLanes; ++lane) arriving[lane] = loops_[node] * value[lane];
    gather(node, block.values_.data(), arriving);
    float* received = block.received_[node].data();
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      received[lane] = std::max(arriving[lane], 0.0F);
  }
}

void Propagator::solve(LaneBlock& block, double tol, Team& team) const {
  const auto in_parts = [&](const auto& work) {
    for (std::size_t begin = 0; begin < n_nodes(); begin += kNodesPerPart) {
      team.check();
      work(begin, std::min(begin + kNodesPerPart, n_nodes()));
    }
  };
  // Sweeps from x = 0, and returns whether the tolerance was met. After a sweep with the relaxation
  // factor w, the residual is at most s + 1 - 1 / w times the change. It gives up after k sweeps
  // with s^k <= tol (1 - s), by when plain Gauss-Seidel must have converged.
  const auto converges = [&](double relaxation) {
    const double goal = std::max(tol * (1 - norm_) / (norm_ + 1 - 1 / relaxation), kLeastStep);
    std::ranges::fill(block.values_, LaneValues{});
    for (double left = 1; left > tol * (1 - norm_);) {
      Progress progress{};
      in_parts([&](std::size_t begin, std::size_t end) {
        sweep(block, begin, end, static_cast<float>(relaxation), progress);
      });
      const auto is_small = [&](double step, double total) { return step <= goal * total; };
      if (std::ranges::equal(progress.step, progress.total, is_small)) return true;
      left *= norm_;
    }
    return false;
  };
  // Plain sweeps are within tol by then even if their steps do not show it, so they cannot fail.
  if (!undirected_ || !converges(2 / (1 + std::sqrt(1 - norm_ * norm_)))) converges(1);
  in_parts([&](std::size_t begin, std::size_t end) { receive(block, begin, end); });
}

}  // namespace dcmrank
