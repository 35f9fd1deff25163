#include "dcmrank/ranking/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/exact_sum.hpp"
#include "dcmrank/ranking/relaxation.hpp"
#include "dcmrank/ranking/row_reader.hpp"
#include "dcmrank/ranking/rows.hpp"
#include "dcmrank/ranking/solve.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
// Covers the plain sums of up to 2^31 absolute values, and the terms of second order.
constexpr double kSlack = 1 + 0x1p-20;
// In a plain run a term is rounded twice within its four, then once for each four and for the rest.
constexpr double kRoundingsInRun = 2 + RowReader<double, 1, false>::kLongestPlainSum / 4.0 + 2;
constexpr double kNegligibleShare = 0.02;
// With more, each read waits for memory. Compensation then costs nothing, and its loop prefetches.
constexpr std::size_t kMostCachedNodes = 3'000'000;

template <std::size_t Width>
struct ExactSums {
  std::array<double, Width> sum{};
  std::array<double, Width> lost{};

  void add(const double* terms, double factor) {
    // A copy cannot overlap the sums, so that the lanes can be added as one vector.
    std::array<double, Width> scaled;
    for (std::size_t lane = 0; lane < Width; ++lane) scaled[lane] = terms[lane] * factor;
    DCMRANK_OVER_LANES
    for (std::size_t lane = 0; lane < Width; ++lane)
      add_exactly(sum[lane], lost[lane], scaled[lane]);
  }
  [[nodiscard]] std::array<double, Width> values() const {
    std::array<double, Width> totals;
    for (std::size_t lane = 0; lane < Width; ++lane) totals[lane] = sum[lane] + lost[lane];
    return totals;
  }
};

// Entry `node` of xM + Q.
template <std::size_t Width>
inline ExactSums<Width> inflow(const Graph& graph, std::size_t node, const double* personalization,
                               const double* passed) {
  ExactSums<Width> sums;
  std::copy_n(personalization + node * Width, Width, sums.sum.begin());
  for_each_in_edge<Width>(graph, node, passed,
                          [&](const double* values, double weight) { sums.add(values, weight); });
  return sums;
}

// The same, by Summation::kPlainRuns.
template <std::size_t Width, bool Weighted>
inline ExactSums<Width> inflow_in_runs(const Graph& graph, std::size_t node,
                                       const double* personalization, const double* passed) {
  using Reader = RowReader<double, Width, Weighted>;
  const Reader reader{graph.sources.data(), graph.weights.data(), passed};
  ExactSums<Width> sums;
  std::copy_n(personalization + node * Width, Width, sums.sum.begin());
  EdgeIndex edge = graph.offsets[node];
  const EdgeIndex end = graph.offsets[node + 1];
  do {
    const EdgeIndex length = std::min<EdgeIndex>(end - edge, Reader::kLongestPlainSum);
    typename Reader::Sums run{};
    reader.add(edge, static_cast<std::uint32_t>(length), run);
    sums.add(run.data(), 1);
    edge += length;
  } while (edge < end);
  return sums;
}

template <std::size_t Width>
struct RangeTotals {
  std::array<double, Width> residual{};
  std::array<double, Width> drift{};
  std::array<double, Width> personalization{};
  ExactSums<Width> scores;
  EdgeIndex longest_row = 0;
};

template <std::size_t Width, auto Inflow>
DCMRANK_VECTORIZED RangeTotals<Width> measure_residuals(const Graph& graph, std::size_t begin,
                                                        std::size_t end,
                                                        const double* personalization,
                                                        const double* passed, bool settle_sinks,
                                                        double* scores, double* residuals) {
  RangeTotals<Width> totals;
  for (std::size_t node = begin; node < end; ++node) {
    auto sums = Inflow(graph, node, personalization, passed);
    double* score = scores + node * Width;
    if (settle_sinks && graph.out_degree[node] == 0) std::ranges::copy(sums.values(), score);
    sums.add(score, -1);
    const std::array<double, Width> residual = sums.values();
    std::array<double, Width> magnitude;
    DCMRANK_OVER_LANES
    for (std::size_t lane = 0; lane < Width; ++lane) {
      magnitude[lane] = std::abs(score[lane]);
      totals.residual[lane] += std::abs(residual[lane]);
      totals.drift[lane] += residual[lane];
      totals.personalization[lane] += std::abs(personalization[node * Width + lane]);
    }
    std::ranges::copy(residual, residuals + node * Width);
    totals.scores.add(magnitude.data(), 1);
    totals.longest_row = std::max(totals.longest_row, graph.in_degree(node));
  }
  return totals;
}

}  // namespace

double Certificate::error_bound(const RankMatrix& matrix) const {
  const double rescaling = matrix.normalized ? drift + rounding : 0;
  const double error = (residual + rounding + rescaling) * kSlack / (1 - matrix.norm);
  return error == 0 ? 0 : error / norm;
}

// A term of xM is rounded in C times x, and PageRank's C = c / D was itself rounded; weights add
// their product and their sum. PageRank's Q is rounded up to four times on its way here.
double rounding_allowance(double matrix_norm, bool weighted, Summation summation,
                          double longest_row, double score_norm, double personalization_norm) {
  const double roundings =
      (weighted ? 4 : 2) + (summation == Summation::kPlainRuns ? kRoundingsInRun : 0);
  const double in_terms = roundings * matrix_norm * score_norm + 4 * personalization_norm;
  const double in_sums =
      std::pow(longest_row + 2, 2) * kRoundoff * (2 * score_norm + personalization_norm);
  return kRoundoff * (in_terms + in_sums);
}

Summation summation_for(const RankMatrix& matrix, double tol) {
  const std::size_t n_nodes = matrix.graph.n_nodes();
  const bool affordable = kRoundingsInRun * kRoundoff <= kNegligibleShare * tol * (1 - matrix.norm);
  return affordable && n_nodes > kMostNodesOfTiny && n_nodes <= kMostCachedNodes
             ? Summation::kPlainRuns
             : Summation::kCompensated;
}

template <std::size_t Width>
Estimate<Width>::Estimate(const RankMatrix& matrix, std::span<const double> personalization,
                          Summation summation, Team& team)
    : scores(personalization.size()),
      residuals(personalization.size()),
      matrix_(matrix),
      personalization_(personalization),
      summation_(summation),
      team_(team),
      cuts_(balanced_cuts(matrix.graph)),
      passed_(personalization.size()) {}

template <std::size_t Width>
void Estimate<Width>::settle(std::span<const NodeId> nodes) {
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (i % kNodesPerCheck == 0) team_.check();
    set(nodes[i],
        inflow<Width>(matrix_.graph, nodes[i], personalization_.data(), passed_.data()).values());
  }
}

template <std::size_t Width>
std::array<Certificate, Width> Estimate<Width>::certify(bool settle_sinks) {
  const Graph& graph = matrix_.graph;
  std::vector<RangeTotals<Width>> ranges(cuts_.size() - 1);
  auto measure = &measure_residuals<Width, inflow<Width>>;
  if (summation_ == Summation::kPlainRuns) {
    measure = graph.weighted() ? &measure_residuals<Width, inflow_in_runs<Width, true>>
                               : &measure_residuals<Width, inflow_in_runs<Width, false>>;
  }
  team_.run_ranges(ranges.size(), 1, [&](std::size_t range, std::size_t) {
    ranges[range] = measure(graph, cuts_[range], cuts_[range + 1], personalization_.data(),
                            passed_.data(), settle_sinks, scores.data(), residuals.data());
  });

  std::array<Certificate, Width> certificates;
  for (std::size_t lane = 0; lane < Width; ++lane) {
    ExactSum norm;
    double drift = 0;
    double personalization = 0;
    EdgeIndex longest_row = 0;
    for (const RangeTotals<Width>& totals : ranges) {
      norm.add(ExactSum{totals.scores.sum[lane], totals.scores.lost[lane]});
      certificates[lane].residual += totals.residual[lane];
      drift += totals.drift[lane];
      personalization += totals.personalization[lane];
      longest_row = std::max(longest_row, totals.longest_row);
    }
    certificates[lane].drift = std::abs(drift);
    certificates[lane].norm = norm.value();
    certificates[lane].rounding =
        rounding_allowance(matrix_.norm, graph.weighted(), summation_,
                           static_cast<double>(longest_row), norm.value(), personalization);
  }
  return certificates;
}

template class Estimate<1>;
template class Estimate<kVectorsPerBlock>;

Certificate certify(const RankMatrix& matrix, std::span<const double> personalization,
                    std::span<const double> scores, Summation summation, Team& team) {
  const std::size_t n_nodes = matrix.graph.n_nodes();
  require(matrix.coefficients.size() == n_nodes && personalization.size() == n_nodes &&
              scores.size() == n_nodes,
          "each vector needs one entry a node");
  Estimate<1> estimate(matrix, personalization, summation, team);
  for (std::size_t node = 0; node < n_nodes; ++node) estimate.set(node, {scores[node]});
  return estimate.certify(false)[0];
}

}  // namespace dcmrank
