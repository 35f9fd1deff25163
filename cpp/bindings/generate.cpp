#include <pybind11/native_enum.h>
#include <pybind11/stl.h>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/generate/configuration.hpp"
#include "dcmrank/generate/coupling.hpp"
#include "dcmrank/generate/pairing.hpp"
#include "sequence.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

py::tuple to_python(Erased erased) {
  return py::make_tuple(std::move(erased.graph), erased.loops, erased.parallel_edges);
}

py::tuple draw_graph(const py::object& sequence, const GraphPlan& plan, StreamKey key,
                     unsigned threads, const py::object& progress) {
  const SequenceView view = as_sequence(sequence);
  return to_python(run_kernel(
      threads, progress, [&](Team& team) { return configuration_graph(view, plan, key, team); }));
}

py::tuple erase(const Graph& graph) {
  return to_python(run_kernel(1, py::none(),
                              [&](Team& team) { return erase_loops_and_parallels(graph, team); }));
}

Graph pair_in_buckets(const py::object& sequence, std::size_t stubs_per_bucket, StreamKey key,
                      unsigned threads) {
  require(stubs_per_bucket > 0, "a bucket must hold a stub");
  const SequenceView view = as_sequence(sequence);
  return run_kernel(threads, py::none(), [&](Team& team) {
    return pair_stubs({view.in_degree, view.out_degree}, key, team, stubs_per_bucket);
  });
}

py::tuple draw_coupling(const py::object& sequence, std::size_t generations, double start,
                        double max_tree_nodes, StreamKey key, unsigned threads) {
  const SequenceView view = as_sequence(sequence);
  double rank = 0;
  auto [graph, tree, tau] = run_kernel(threads, py::none(), [&](Team& team) {
    Coupling coupling = couple(view, {generations, max_tree_nodes}, key, team);
    rank = tree_rank(coupling.tree, view, generations, start, team);
    return coupling;
  });
  return py::make_tuple(std::move(graph), to_array(std::move(tree.parent)),
                        to_array(std::move(tree.generation)), to_array(std::move(tree.node)), rank,
                        tau);
}

}  // namespace

void bind_generate(py::module_ module) {
  py::native_enum<GraphKind>(module, "Kind", "enum.Enum")
      .value("multigraph", GraphKind::kMultigraph)
      .value("erased", GraphKind::kErased)
      .value("repeated", GraphKind::kRepeated)
      .value("simple", GraphKind::kSimple)
      .finalize();
  py::class_<GraphPlan>(module, "Plan")
      .def(py::init<GraphKind, std::size_t, const Graph*>(), py::keep_alive<1, 4>());
  module.def("draw_graph", &draw_graph);
  module.def("erase", &erase);
  module.def("pair_in_buckets", &pair_in_buckets);
  module.def("couple", &draw_coupling);
}

}  // namespace dcmrank::bindings
