#include "dcmrank/generate/repeated.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr double kLeastDraws = 3e8;
constexpr double kDrawsPerStub = 300;
// Below this size the estimate of the acceptance is too rough to refuse by.
constexpr double kLeastStubsToPredict = 1e4;
constexpr std::uint64_t kDrawsPerCheck = std::uint64_t{1} << 18;

// The mean number m of loops and pairs of parallel edges. A pairing is simple with a chance of
// about e^-m.
double expected_clashes(Degrees degrees, double n_stubs) {
  double loops = 0;
  double in_pairs = 0;
  double out_pairs = 0;
  for (std::size_t node = 0; node < degrees.in.size(); ++node) {
    const auto in = static_cast<double>(degrees.in[node]);
    const auto out = static_cast<double>(degrees.out[node]);
    loops += in * out;
    in_pairs += in * (in - 1);
    out_pairs += out * (out - 1);
  }
  return loops / n_stubs + in_pairs * out_pairs / (2 * n_stubs * n_stubs);
}

// The nodes that have in-edges, by falling number of binary digits of their in-degree.
std::vector<NodeId> long_rows_first(std::span<const EdgeIndex> in_degree) {
  std::array<std::vector<NodeId>, 64> by_digits;
  for (std::size_t node = 0; node < in_degree.size(); ++node) {
    const auto degree = static_cast<std::uint64_t>(in_degree[node]);
    if (degree > 0) by_digits[std::countl_zero(degree)].push_back(static_cast<NodeId>(node));
  }
  std::vector<NodeId> rows;
  for (const auto& group : by_digits) rows.insert(rows.end(), group.begin(), group.end());
  return rows;
}

}  // namespace

Graph pair_until_simple(Degrees degrees, StreamKey key, Team& team) {
  Graph graph = unpaired_graph(degrees, team);
  if (graph.n_edges() == 0) return graph;
  const auto n_stubs = static_cast<double>(graph.n_edges());
  const double clashes = expected_clashes(degrees, n_stubs);
  const double budget = std::max(kLeastDraws, kDrawsPerStub * n_stubs);
  const bool hopeless = n_stubs >= kLeastStubsToPredict &&
                        std::exp(clashes) * n_stubs > 3 * budget * std::max(clashes, 1.0);

  Buffer<NodeId> stubs(graph.n_edges());
  list_stubs(degrees.out, stubs, team);
  const std::vector<NodeId> rows = long_rows_first(degrees.in);
  Buffer<std::uint64_t> seen_in(graph.n_nodes(), 0);  // the visit of a row that last saw the node
  std::uint64_t visit = 0;
  std::uint64_t draws = 0;
  Random random(key);
  const auto attempt = [&] {
    std::size_t paired = 0;
    for (const NodeId row : rows) {
      seen_in[row] = ++visit;
      for (EdgeIndex e = graph.offsets[row]; e < graph.offsets[row + 1]; ++e, ++paired) {
        if (++draws % kDrawsPerCheck == 0) team.check();
        std::swap(stubs[paired], stubs[paired + random.below(stubs.size() - paired)]);
        if (std::exchange(seen_in[stubs[paired]], visit) == visit) return false;
        graph.sources[e] = stubs[paired];
      }
    }
    return true;
  };
  while (!hopeless && static_cast<double>(draws) < budget) {
    if (attempt()) return graph;
  }
  refuse(
      "kind='repeated' is hopeless for these degrees: a pairing has about %.0f loops and pairs of "
      "parallel edges, and too rarely none; use kind='simple', a Markov chain on the same graphs",
      clashes);
}

}  // namespace dcmrank
