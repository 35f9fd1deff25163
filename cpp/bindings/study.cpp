#include <pybind11/stl.h>

#include "dcmrank/study/experiment.hpp"
#include "dcmrank/study/null.hpp"
#include "sequence.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

// Borrows from a `NodeClasses` of the Python layer.
NodeClasses as_classes(const py::object& classes) {
  return {borrow<std::int64_t>(classes.attr("starts")), borrow<std::int64_t>(classes.attr("nodes")),
          borrow<double>(classes.attr("lower")), borrow<double>(classes.attr("upper"))};
}

py::dict to_python(NullTally tally) {
  return py::dict(py::arg("reaching") = to_array(std::move(tally.reaching)),
                  py::arg("not_exceeding") = to_array(std::move(tally.not_exceeding)),
                  py::arg("means") = to_array(std::move(tally.means)),
                  py::arg("examples") = to_array(std::move(tally.examples)));
}

py::dict root_ranks(const Model& model, std::size_t n_nodes, std::size_t iterations, double start,
                    double tol, double max_size, const Batch& batch, unsigned threads,
                    const py::object& progress) {
  const ExperimentPlan plan{n_nodes, {iterations, max_size, true}, start, tol, max_size};
  RootRanks ranks = run_kernel(
      threads, progress, [&](Team& team) { return sample_root_ranks(model, plan, batch, team); });
  return py::dict(py::arg("converged") = to_array(std::move(ranks.converged)),
                  py::arg("truncated") = to_array(std::move(ranks.truncated)),
                  py::arg("tree") = to_array(std::move(ranks.tree)),
                  py::arg("tau") = to_array(std::move(ranks.tau)));
}

Array<double> break_times(const Model& model, std::size_t n_nodes, const Batch& batch,
                          unsigned threads, const py::object& progress) {
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_break_times(model, n_nodes, batch, team);
  }));
}

py::dict null_graphs(const py::object& sequence, const GraphPlan& graph,
                     const Array<double>& damping, double tol, const py::object& node_classes,
                     const Batch& batch, unsigned threads, const py::object& progress) {
  const SequenceView view = as_sequence(sequence);
  const NodeClasses classes = as_classes(node_classes);
  return to_python(run_kernel(threads, progress, [&](Team& team) {
    return tally_graphs(view, {graph, as_span(damping), tol}, classes, batch, team);
  }));
}

py::dict null_trees(const py::object& sequence, const Array<double>& pool, std::size_t most_draws,
                    const py::object& node_classes, const Batch& batch, unsigned threads,
                    const py::object& progress) {
  const SequenceView view = as_sequence(sequence);
  const NodeClasses classes = as_classes(node_classes);
  return to_python(run_kernel(threads, progress, [&](Team& team) {
    return tally_trees(view, as_span(pool), most_draws, classes, batch, team);
  }));
}

}  // namespace

void bind_study(py::module_ module) {
  py::class_<Batch>(module, "Batch").def(py::init<std::uint64_t, std::size_t, std::size_t>());
  module.def("root_ranks", &root_ranks);
  module.def("break_times", &break_times);
  module.def("null_graphs", &null_graphs);
  module.def("null_trees", &null_trees);
}

}  // namespace dcmrank::bindings
