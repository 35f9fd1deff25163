#include "dcmrank/explain/origins.hpp"

#include <algorithm>
#include <cmath>

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerCheck = 1 << 14;
constexpr int kSweepsPerExtrapolation = 3;

struct Estimate {
  std::vector<double> visits;
  std::vector<double> residual;
};

// Moves each residual that matters into the estimate, and on to the node's in-neighbours.
void sweep(const Flows& flows, double negligible, Estimate& now, Team& team) {
  for (std::size_t node = 0; node < now.visits.size(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    const double pushed = now.residual[node];
    if (std::abs(pushed) * flows.ranks[node] <= negligible) continue;
    now.visits[node] += pushed;
    now.residual[node] = 0;
    flows.for_each_entry(
        node, [&](NodeId source, double entry) { now.residual[source] += entry * pushed; });
  }
}

// The error bound of now + step (now - before).
double error_at(const Flows& flows, const Estimate& before, const Estimate& now, double step) {
  double error = 0;
  for (std::size_t node = 0; node < now.residual.size(); ++node) {
    const double residual = now.residual[node];
    error += flows.ranks[node] * std::abs(residual + step * (residual - before.residual[node]));
  }
  return error;
}

// Extends the last change by the step that minimizes the rank-weighted squared residual, if that
// lowers the error bound. Returns the bound.
double extrapolate(const Flows& flows, const Estimate& before, Estimate& now) {
  double along = 0;
  double length = 0;
  for (std::size_t node = 0; node < now.residual.size(); ++node) {
    const double change = now.residual[node] - before.residual[node];
    along -= flows.ranks[node] * change * now.residual[node];
    length += flows.ranks[node] * change * change;
  }
  const double step = length > 0 ? along / length : 0;
  const double error = error_at(flows, before, now, 0);
  const double error_ahead = error_at(flows, before, now, step);
  if (!(error_ahead < error)) return error;
  for (std::size_t node = 0; node < now.residual.size(); ++node) {
    now.visits[node] += step * (now.visits[node] - before.visits[node]);
    now.residual[node] += step * (now.residual[node] - before.residual[node]);
  }
  return error_ahead;
}

}  // namespace

std::vector<double> visits_to(const Flows& flows, NodeId target, double tol, Team& team) {
  flows.validate();
  const std::size_t n_nodes = flows.graph.n_nodes();
  require(target < n_nodes && tol > 0, "the target must be a node, and tol positive");
  Estimate now{std::vector<double>(n_nodes), std::vector<double>(n_nodes)};
  if (!(flows.ranks[target] > 0)) return now.visits;
  now.residual[target] = 1;
  const double allowed = tol * flows.ranks[target];
  const double negligible = allowed / (2 * static_cast<double>(n_nodes));
  Estimate before;
  do {
    for (int turn = 0; turn < kSweepsPerExtrapolation; ++turn) {
      // Extrapolation uses the change over the last two sweeps. That of a single sweep can
      // alternate in sign where rank goes back and forth between nodes.
      if (turn == kSweepsPerExtrapolation - 2) before = now;
      sweep(flows, negligible, now, team);
    }
  } while (extrapolate(flows, before, now) > allowed);
  for (double& visits : now.visits) visits = std::max(visits, 0.0);
  return now.visits;
}

}  // namespace dcmrank
