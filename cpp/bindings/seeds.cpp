#include "dcmrank/seeds/replicates.hpp"
#include "dcmrank/seeds/tail.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

using Floats = Array<double>;
using Integers = Array<std::int64_t>;

// Borrows from a `SeedBins` of the Python layer.
SeedBins as_bins(const py::object& bins) {
  return {borrow<std::int64_t>(bins.attr("member_starts")),
          borrow<std::int64_t>(bins.attr("members")),
          borrow<std::int64_t>(bins.attr("seed_starts")), borrow<std::int64_t>(bins.attr("seeds")),
          borrow<double>(bins.attr("weights"))};
}

py::dict tally(const Graph& graph, const Floats& coefficients, double norm, bool undirected,
               const py::object& seed_bins, const Integers& listed, const Floats& thresholds,
               const Floats& means, double tol, const Batch& batch, unsigned threads,
               const py::object& progress) {
  const RankMatrix matrix{graph, as_span(coefficients), norm};
  const SeedBins bins = as_bins(seed_bins);
  const SeedTargets targets{as_span(thresholds), as_span(means)};
  SeedTally sums = run_kernel(threads, progress, [&](Team& team) {
    const Propagator forward(matrix, undirected, Direction::kForward, team);
    return tally_seed_sets(forward, bins, as_span(listed), targets, tol, batch, team);
  });
  return py::dict(py::arg("reaching") = to_array(std::move(sums.reaching)),
                  py::arg("squares") = to_array(std::move(sums.squares)));
}

Floats tails(const Graph& graph, const Floats& coefficients, double norm, bool undirected,
             const py::object& seed_bins, const Integers& nodes, unsigned threads,
             const py::object& progress) {
  const RankMatrix matrix{graph, as_span(coefficients), norm};
  const SeedBins bins = as_bins(seed_bins);
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    const Propagator backward(matrix, undirected, Direction::kBackward, team);
    return tail_chances(backward, bins, as_span(nodes), team);
  }));
}

}  // namespace

void bind_seeds(py::module_ module) {
  module.attr("LANES") = kLanes;
  module.def("tally", &tally, py::arg("graph"), py::arg("coefficients"), py::arg("norm"),
             py::arg("undirected"), py::arg("bins"), py::arg("listed"), py::arg("thresholds"),
             py::arg("means"), py::arg("tol"), py::arg("batch"), py::arg("threads"),
             py::arg("progress"));
  module.def("tail_chances", &tails, py::arg("graph"), py::arg("coefficients"), py::arg("norm"),
             py::arg("undirected"), py::arg("bins"), py::arg("nodes"), py::arg("threads"),
             py::arg("progress"));
}

}  // namespace dcmrank::bindings
