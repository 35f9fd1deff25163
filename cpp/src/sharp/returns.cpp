#include "dcmrank/sharp/returns.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace dcmrank {
namespace {

using Atoms = std::vector<ReturnAtom>;

constexpr std::size_t kMostAtoms = 32;
constexpr double kLeastMass = 1e-12;
constexpr double kLeastCycleShare = 0.08;  // cycles that return less merely blur the bulk
constexpr int kLongestPath = 6;
constexpr double kAlikeShares = 1.3;  // stubs within this factor count as equal

// Merges atoms of nearly the same share into their mean.
void merge(Atoms& atoms) {
  std::erase_if(atoms, [](const ReturnAtom& atom) { return atom.mass < kLeastMass; });
  if (atoms.size() <= kMostAtoms) return;
  const auto [least, most] = std::ranges::minmax(atoms, {}, &ReturnAtom::share);
  const double width = std::max(most.share - least.share, 1e-300) / (kMostAtoms - 1);
  std::array<ReturnAtom, kMostAtoms> sums{};
  for (const auto& [mass, share, slots] : atoms) {
    ReturnAtom& sum = sums[static_cast<std::size_t>(std::lround((share - least.share) / width))];
    sum = {sum.mass + mass, sum.share + mass * share, sum.slots + mass * slots};
  }
  atoms.clear();
  for (const auto& [mass, share, slots] : sums) {
    if (mass > 0) atoms.push_back({mass, share / mass, slots / mass});
  }
}

// The law of the sum of two independent returns.
Atoms combine(const Atoms& first, const Atoms& second, double in_degree) {
  Atoms sums;
  for (const ReturnAtom& a : first) {
    for (const ReturnAtom& b : second) {
      const double mass = a.mass * b.mass;
      // Loops cannot take more inbound stubs than there are.
      sums.push_back(a.slots + b.slots > in_degree + 0.5
                         ? ReturnAtom{mass, a.share, a.slots}
                         : ReturnAtom{mass, a.share + b.share, a.slots + b.slots});
    }
  }
  merge(sums);
  return sums;
}

// The law of the loops among `count` stubs that are all like `stub`. Each probability follows from
// the one before by the ratio of successive hypergeometric terms.
Atoms loops_of(const OutboundStub& stub, double count, double in_degree) {
  const double taken = stub.two_way ? 2 : 1;
  const double chance = std::min<double>(stub.loop_chance, 0.99) / taken;
  const double odds = chance / (1 - chance);
  Atoms atoms;  // whose masses are logarithms at first
  double log_mass = 0;
  double peak = 0;
  for (std::int64_t loops = 0; log_mass > peak + std::log(kLeastMass); ++loops) {
    const double slots = static_cast<double>(loops) * taken;
    atoms.push_back({log_mass, slots * stub.share, slots});
    peak = std::max(peak, log_mass);
    if (slots + 1 > count || slots + taken > in_degree) break;
    log_mass +=
        std::log(odds * (count - slots) * (1 - slots / in_degree) / static_cast<double>(loops + 1));
  }
  double total = 0;
  for (ReturnAtom& atom : atoms) total += atom.mass = std::exp(atom.mass - peak);
  for (ReturnAtom& atom : atoms) atom.mass /= total;
  merge(atoms);
  return atoms;
}

}  // namespace

ReturnLaws::ReturnLaws(const Graph& graph, std::span<const double> coefficients, bool new_loops)
    : new_loops_(new_loops) {
  constexpr std::size_t kAtomsBeforeMerging = std::size_t{1} << 16;
  const auto n_edges = static_cast<double>(graph.n_edges());
  Atoms steps;
  for (std::size_t e = 0; e < graph.n_edges(); ++e) {
    const NodeId source = graph.sources[e];
    const double share = coefficients[source] * (graph.weighted() ? graph.weights[e] : 1);
    if (share < kLeastCycleShare) continue;
    steps.push_back({static_cast<double>(graph.in_degree(source)) / n_edges, share, 0});
    if (steps.size() == kAtomsBeforeMerging) merge(steps);
  }
  merge(steps);
  Atoms reached = steps;
  for (int length = 1; length <= kLongestPath; ++length) {
    paths_.insert(paths_.end(), reached.begin(), reached.end());
    Atoms longer;
    for (const ReturnAtom& path : reached) {
      for (const ReturnAtom& step : steps) {
        const double share = path.share * step.share;
        if (share >= kLeastCycleShare) longer.push_back({path.mass * step.mass, share, 0});
      }
    }
    merge(longer);
    reached = std::move(longer);
  }
  merge(paths_);
}

std::vector<ReturnAtom> ReturnLaws::of(std::span<OutboundStub> stubs, double in_degree) const {
  std::ranges::sort(stubs, {},
                    [](const auto& stub) { return std::pair(stub.two_way, stub.share); });
  Atoms law{{1, 0, 0}};
  Atoms cycles;
  // Stubs of about the same share are treated as one group of equal stubs.
  for (std::size_t first = 0, end = 0; first < stubs.size(); first = end) {
    double shares = 0;
    double chances = 0;
    for (; end < stubs.size() && stubs[end].two_way == stubs[first].two_way &&
           stubs[end].share <= kAlikeShares * stubs[first].share;
         ++end) {
      shares += static_cast<double>(stubs[end].share) * stubs[end].loop_chance;
      chances += stubs[end].loop_chance;
    }
    if (chances == 0) continue;
    const auto count = static_cast<double>(end - first);
    const OutboundStub typical{static_cast<float>(shares / chances),
                               static_cast<float>(chances / count), stubs[first].two_way};
    if (new_loops_) law = combine(law, loops_of(typical, count, in_degree), in_degree);
    // The pool of a mutual link already includes what comes back along it, so it adds no cycle.
    for (const ReturnAtom& path : typical.two_way ? std::span<const ReturnAtom>() : paths_) {
      const double share = typical.share * path.share;
      if (share >= kLeastCycleShare) cycles.push_back({chances * path.mass, share, 0});
    }
  }
  if (cycles.empty()) return law;
  // At most one cycle is counted, with the chance that a Poisson number of them is not 0.
  double expected = 0;
  for (const ReturnAtom& cycle : cycles) expected += cycle.mass;
  for (ReturnAtom& cycle : cycles) cycle.mass *= -std::expm1(-expected) / expected;
  cycles.push_back({std::exp(-expected), 0, 0});
  return combine(law, cycles, in_degree);
}

}  // namespace dcmrank
